using System.Globalization;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Text;

namespace Conformance.Harness.Tcp.Services;

/// <summary>The programs whose language we speak, and a port with none.</summary>
internal enum ServiceKind
{
    Echo,
    Discard,
    Chargen,
    Http,
    Ftp,
    Closed,
}

/// <summary>A port that the user has named. <paramref name="Path"/> is what to ask a web server for.</summary>
internal sealed record NamedService(ServiceKind Kind, ushort Port, string Path = "/")
{
    /// <summary>Reads NAME=PORT, or http=PORT/PATH.</summary>
    /// <exception cref="InputException">It is neither.</exception>
    public static NamedService Parse(string text)
    {
        if (text.Split('=', 2, StringSplitOptions.TrimEntries) is not [var name, var place])
            throw new InputException($"--service takes NAME=PORT, such as echo=7, not \"{text}\"");
        var names = string.Join(", ", Enum.GetValues<ServiceKind>().Select(kind => kind.Word()));
        var kind = Spelling.Parse<ServiceKind>(name.ToLowerInvariant())
            ?? throw new InputException($"--service knows {names}, but not \"{name}\"");
        var parts = kind == ServiceKind.Http ? place.Split('/', 2) : [place];
        if (!ushort.TryParse(parts[0], NumberStyles.None, CultureInfo.InvariantCulture, out var port) || port == 0)
            throw new InputException($"--service {name} needs a port from 1 to 65535, not \"{parts[0]}\"");
        var path = $"/{parts.ElementAtOrDefault(1)}";
        if (path.Any(letter => letter is <= ' ' or > '~'))
            throw new InputException("the path of --service http must be printable ASCII without spaces; write other characters as %XX");
        return new NamedService(kind, port, path);
    }

    public override string ToString() => $"--service {Kind.Word()}={Port}";
}

/// <summary>How to log in to an FTP server on the stack, and where to put scratch files.</summary>
internal sealed record FtpLogin(string User, string Password, string Directory = "")
{
    public static FtpLogin Anonymous { get; } = new("anonymous", "conform@");

    public bool MayWrite { get; init; } = true;

    /// <summary>Keeps the password out of anything that prints the record.</summary>
    public override string ToString() => User;
}

/// <summary>What the user has said about the programs on a stack.</summary>
internal sealed record ServicePlan(IReadOnlyList<NamedService> Named, FtpLogin Login)
{
    public static ServicePlan None { get; } = new([], FtpLogin.Anonymous);
}
