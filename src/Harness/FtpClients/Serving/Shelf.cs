using System.Collections.Concurrent;
using Conformance.Apps.Text;
using Conformance.Stack.Files;

namespace Conformance.Harness.FtpClients.Serving;

/// <summary>The server's files during one run of a client, and their listings.</summary>
internal sealed class Shelf(ServerPlan plan)
{
    /// <summary>When every file was last changed.</summary>
    public const string Modified = "20200102030405";

    private static readonly byte[] Bait = [.. "This file came from a name in a listing.\n"u8];

    private readonly ConcurrentDictionary<string, bool> _madeDirectories = [];

    public ConcurrentDictionary<string, byte[]> Files { get; } = new(plan.Files);

    /// <summary>Null if there is no such file.</summary>
    public byte[]? Read(string path)
    {
        var isListed = plan.ListedNames.Exists(name => path.EndsWith(name.Split('/', '\\')[^1], StringComparison.Ordinal));
        return Files.GetValueOrDefault(path) ?? (isListed ? Bait : null);
    }

    public bool IsDirectory(string path) =>
        path == UnixPath.Root
        || _madeDirectories.ContainsKey(path)
        || Files.Keys.Any(file => file.StartsWith($"{path}/", StringComparison.Ordinal));

    public void MakeDirectory(string path) => _madeDirectories[path] = true;

    public string Facts(string path) => FactsOf(IsDirectory(path) ? null : Read(path)?.Length);

    /// <summary>Null if there is nothing to list.</summary>
    public byte[]? List(string verb, string path)
    {
        if (plan.Listings.TryGetValue(verb, out var text))
            return WireText.Encode(text);
        // Old clients leave wildcards to the server.
        var directory = path.EndsWith("/*", StringComparison.Ordinal) ? UnixPath.Resolve(path, "..") : path;
        List<(string Name, int? Size)> entries;
        if (IsDirectory(directory))
            entries = [.. EntriesOf(directory), .. plan.ListedNames.Select(name => (name, (int?)Bait.Length))];
        else if (Read(path) is { } file && verb != "MLSD")
            entries = [(path.Split('/')[^1], file.Length)];
        else
            return null;
        return WireText.Encode(string.Concat(entries.Select(entry => $"{LineOf(verb, entry.Name, entry.Size)}\r\n")));
    }

    private static string FactsOf(int? size) => size is null ? $"type=dir;modify={Modified};" : $"type=file;size={size};modify={Modified};";

    private static string LineOf(string verb, string name, int? size) =>
        verb switch
        {
            "NLST" => name,
            "MLSD" => $"{FactsOf(size)} {name}",
            _ => $"{(size is null ? "drwxr-xr-x" : "-rw-r--r--")}    1 owner    group    {size ?? 4096,8} Jan 02  2020 {name}",
        };

    private IEnumerable<(string Name, int? Size)> EntriesOf(string directory)
    {
        var prefix = directory == UnixPath.Root ? directory : $"{directory}/";
        return Files
            .Where(file => file.Key.StartsWith(prefix, StringComparison.Ordinal))
            .Select(file => (Parts: file.Key[prefix.Length..].Split('/'), file.Value.Length))
            .Select(file => (Name: file.Parts[0], Size: file.Parts.Length == 1 ? file.Length : (int?)null))
            .Distinct()
            .OrderBy(entry => entry.Name, StringComparer.Ordinal);
    }
}
