using Conformance.Apps.Programs;

namespace Conformance.Apps.Ftp.Client;

/// <summary>The path of an ftp:// URL (RFC 1738 section 3.2.2): directories to enter one by one, a name, and a type.</summary>
/// <param name="Directories">From the login directory.</param>
/// <param name="Name">Empty for the last directory itself.</param>
/// <param name="Type">a, i or d; null if the URL names none.</param>
internal sealed record FtpPath(IReadOnlyList<string> Directories, string Name, char? Type)
{
    public bool IsListing => Name == "" || Type == 'd';

    public static FtpPath OfUrl(string path)
    {
        var hasType = path.Length >= 7 && path[^7..].ToLowerInvariant() is ";type=a" or ";type=i" or ";type=d";
        return Of((hasType ? path[..^7] : path).Split('/').Select(Url.Unescape)) with
        {
            Type = hasType ? char.ToLowerInvariant(path[^1]) : null,
        };
    }

    /// <summary>From names that hold no escapes.</summary>
    public static FtpPath Of(IEnumerable<string> names)
    {
        var all = names.ToList();
        return all.Exists(name => name.AsSpan().ContainsAny('\r', '\n', '\0'))
            ? throw new FormatException("a name cannot hold CR, LF or NUL")
            : new FtpPath([.. all.SkipLast(1).Where(name => name is not ("" or "."))], all[^1], null);
    }

    /// <summary>Goes to the directory that the name is in, making what is missing if it may.</summary>
    public async Task EnterAsync(FtpClient client, bool mayCreate, CancellationToken cancellation)
    {
        foreach (var directory in Directories)
        {
            var reply = await client.SendAsync($"CWD {directory}", cancellation);
            if (!reply.IsSuccess && mayCreate)
            {
                reply = await client.SendAsync($"MKD {directory}", cancellation) is { IsSuccess: false } refusal
                    ? refusal
                    : await client.SendAsync($"CWD {directory}", cancellation);
            }

            if (!reply.IsSuccess)
                throw new RefusalException($"Remote change directory failed: {directory}", reply);
        }
    }
}
