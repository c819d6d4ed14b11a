using Conformance.Stack.Files;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>
/// Every command of one attempt, with its circumstances and its answer. The diagnosis reads this, and never the conversation.
/// </summary>
internal sealed class History(ServerKnowledge knowledge)
{
    // Longer than any name in an ordinary scenario, and shorter than those that are about length.
    private const int LongName = 60;

    private readonly List<Request> _requests = [];
    private readonly Dictionary<string, bool> _isDirectory = new(StringComparer.Ordinal);

    public IReadOnlyList<Request> Requests => _requests;

    /// <summary>That of the commands that are sent from now on.</summary>
    public Purpose Purpose { get; set; } = Purpose.Subject;

    /// <summary>While set, nothing is added, because the commands are not part of the scenario.</summary>
    public bool IsPaused { get; set; }

    public static Circumstances FormOf(string name)
    {
        var form = Circumstances.None;
        if (name.Contains(' ', StringComparison.Ordinal))
            form |= Circumstances.Space;
        if (!name.All(char.IsAscii))
            form |= Circumstances.NonAscii;
        var leaf = UnixPath.Name(name.TrimEnd('/'));
        if (leaf is ['-' or '.', not '.', ..] || leaf.Any(letter => char.IsAscii(letter) && !IsOrdinary(letter)))
            form |= Circumstances.Punctuation;
        if (leaf.Length > LongName)
            form |= Circumstances.LongName;
        if (name.Contains('/', StringComparison.Ordinal))
            form |= Circumstances.Path;
        return form;
    }

    /// <summary>Adds a command that is about to be sent.</summary>
    /// <param name="command">It knows the circumstances of its own arrival.</param>
    /// <param name="probe">Its session.</param>
    /// <param name="state">What is unusual about the session.</param>
    public void Add(SentCommand command, FtpProbe probe, Circumstances state)
    {
        if (IsPaused)
            return;
        var name = Workspace.PathIn(command);
        var isRoutine = probe.Workspace is null;
        var path = name.Length > 0 && (probe.Directory is not null || name[0] == '/')
            ? UnixPath.Resolve(probe.Directory ?? "/", name)
            : null;
        var circumstances = command.Circumstances | state;
        if (Verbs.TakesPath(command.Verb) && !isRoutine)
            circumstances |= FormOf(name) | StandingOf(command.Verb, name, path, probe.Workspace!);
        _requests.Add(
            new Request
            {
                Command = command,
                Kind = new CommandKind(command.Verb, ParameterOf(command), circumstances),
                Purpose = isRoutine ? Purpose.Routine : Purpose,
                Session = probe,
                Path = path,
            }
        );
    }

    /// <summary>Takes note of a final reply.</summary>
    public void Answer(FtpReply reply)
    {
        if (!reply.IsRefusal)
            knowledge.AcceptedVerbs.Add(reply.Command.Verb);
        var index = _requests.FindLastIndex(request => ReferenceEquals(request.Command, reply.Command));
        if (index < 0)
            return;
        var request = _requests[index];
        request.Code = reply.Code;
        knowledge.AnswersTo(request.Kind).Add(reply.Code);
        if (reply.IsSuccess && request.Path is { } path)
            FollowFiles(request, path, _requests.ElementAtOrDefault(index - 1));
    }

    private static bool IsOrdinary(char letter) => char.IsAsciiLetterOrDigit(letter) || letter is '.' or '-' or '_' or ' ';

    private static string ParameterOf(SentCommand command)
    {
        var isInterchangeable = command.Verb switch
        {
            "USER" or "PASS" or "ACCT" => true,
            "REST" => command.Argument.Length > 0 && command.Argument.All(char.IsAsciiDigit),
            "PORT" or "EPRT" => DataChannel.PortIn(command) >= DataChannel.FirstUnprivilegedPort,
            _ => Verbs.TakesPath(command.Verb),
        };
        return isInterchangeable ? "" : command.Argument.ToUpperInvariant();
    }

    /// <summary>What is unusual about the thing that a name stands for, as far as this attempt has made or removed it.</summary>
    private Circumstances StandingOf(string verb, string name, string? path, Workspace workspace)
    {
        var isOptional = Verbs.IsListing(verb) || verb is "MLST" or "STAT";
        if (name.Length == 0)
            return isOptional ? Circumstances.None : Circumstances.NoName;
        if (path is null || path == workspace.Path || !UnixPath.IsWithin(path, workspace.Path))
            return Circumstances.None;
        var standard = Verbs.Standard(verb);
        var creates = standard is "STOR" or "APPE" or "MKD" or "RNTO";
        if (!_isDirectory.TryGetValue(path, out var isDirectory))
        {
            var parent = UnixPath.Parent(path);
            return creates && (parent == workspace.Path || _isDirectory.ContainsKey(parent)) ? Circumstances.None : Circumstances.Missing;
        }

        var takesEither = (isOptional && verb != "MLSD") || verb is "RNFR" or "RNTO";
        if (!takesEither && isDirectory != standard is "CWD" or "MKD" or "RMD" or "MLSD")
            return Circumstances.WrongKind;
        return creates && verb != "APPE" ? Circumstances.Existing : Circumstances.None;
    }

    private void FollowFiles(Request request, string path, Request? previous)
    {
        switch (Verbs.Standard(request.Verb))
        {
            case "STOR" or "APPE":
                _isDirectory.TryAdd(path, false);
                break;
            case "MKD":
                _isDirectory.TryAdd(path, true);
                break;
            case "DELE" or "RMD":
                _isDirectory.Remove(path);
                break;
            case "RNTO" when previous is { Verb: "RNFR", Path: { } source } && _isDirectory.Remove(source, out var isDirectory):
                _isDirectory[path] = isDirectory;
                break;
        }
    }
}
