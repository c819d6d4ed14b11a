using Conformance.Harness.Core.Features;
using Conformance.Stack.Files;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>
/// One scenario's place on the server: a directory of its own or, where none can be made, a prefix for every name.
/// Scenarios write plain names either way.
/// </summary>
internal sealed class Workspace(string name, string path, string prefix)
{
    private readonly List<string> _created = [];
    private string _renaming = "";

    public string Name => name;

    /// <summary>Absolute.</summary>
    public string Path => path;

    /// <summary>Empty when the workspace is a directory.</summary>
    public string Prefix => prefix;

    /// <summary>Why nothing may be written, if that is so.</summary>
    public SkipException? Unwritable { get; init; }

    /// <summary>It is the URL's directory itself, where the user has asked for changes to be made and to stay.</summary>
    public bool IsTheUsersOwn { get; init; }

    public bool Exists { get; set; }

    public bool IsDirty { get; private set; }

    /// <summary>What has probably been made, newest first, relative to the workspace.</summary>
    public IEnumerable<string> Created => _created.AsEnumerable().Reverse().Distinct();

    /// <summary>The path at the end of a command, or nothing.</summary>
    public static string PathIn(SentCommand command) =>
        command is { Verb: "LIST" or "NLST" or "STAT", Argument: ['-', ..] }
            ? command.Argument.Split(' ', 2).ElementAtOrDefault(1) ?? ""
            : SafetyRules.ChangedPath(command) ?? (Verbs.TakesPath(command.Verb) ? command.Argument : "");

    /// <summary>
    /// Puts the prefix on every name in a command's path. All of them, so that a CWD that lies cannot cause a stray write.
    /// </summary>
    public string Localize(string line)
    {
        var command = SentCommand.Parse(line);
        var argument = PathIn(command);
        if (prefix.Length == 0 || argument.Length == 0)
            return line;
        var own =
            !argument.StartsWith('/') ? argument
            : UnixPath.IsWithin(argument, path) ? argument[path.Length..]
            : "";
        return line[..^own.Length] + string.Join('/', own.Split('/').Select(part => part is "" or "." or ".." ? part : prefix + part));
    }

    /// <summary>A server's text as it would read without the prefix.</summary>
    public string Delocalize(string text) => prefix.Length == 0 ? text : text.Replace(prefix, "", StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether a line of a listing is about this workspace and not about the server's own files.</summary>
    public bool Owns(string line) => Unwritable is not null || line.Contains(prefix, StringComparison.OrdinalIgnoreCase);

    public void RequireInside(SentCommand command, string argument, string? directory)
    {
        if (IsTheUsersOwn)
            return;
        if (Unwritable is not null)
            throw new SkipException(Unwritable.Message, Unwritable.Reason) { MissingAbility = Unwritable.MissingAbility };
        if (prefix.Length > 0 && argument.Length == 0)
            throw new SkipException($"{command} is safe only in a scratch directory, and none could be made here", SkipReason.Unjudged);
        // Some servers expand ~, and some take a backslash for a separator.
        var target = argument.StartsWith('~') ? null : Resolve(directory, argument.Replace('\\', '/'));
        var inside =
            prefix.Length > 0
                ? UnixPath.Name(argument.TrimEnd('/')).StartsWith(prefix, StringComparison.Ordinal)
                : target is not null && UnixPath.IsWithin(target, path);
        if (!inside)
            throw new FeatureException($"{command} could change something outside the scratch directory; start the name with {{dir}}/");
        IsDirty = true;
    }

    /// <summary>Remembers what a command may have made, so that cleaning up seldom needs a listing.</summary>
    public void Note(FtpReply reply, FtpReply? preliminary, string? directory)
    {
        var (verb, argument) = reply.Command;
        if (verb == "STOU")
            argument = preliminary?.Lines[0].Split("FILE: ") is [_, var chosen] ? UnixPath.Name(chosen) : "";
        var made = verb is "STOR" or "APPE" or "STOU" ? reply.Code is < 500 or 552 : reply.IsSuccess && verb is "MKD" or "XMKD" or "RNTO";
        if (
            !(made || verb == "RNFR")
            || Resolve(directory, argument) is not { } target
            || target == path
            || !UnixPath.IsWithin(target, path)
        )
        {
            return;
        }

        var relative = target[path.Length..].TrimStart('/');
        if (verb == "RNFR")
        {
            _renaming = relative;
        }
        else
        {
            _created.AddRange([
                relative,
                .. _created
                    .Where(old => verb == "RNTO" && old.StartsWith($"{_renaming}/", StringComparison.Ordinal))
                    .Select(old => relative + old[_renaming.Length..]),
            ]);
        }
    }

    private static string? Resolve(string? directory, string argument) =>
        directory is null && !argument.StartsWith('/') ? null : UnixPath.Resolve(directory ?? "/", argument);
}
