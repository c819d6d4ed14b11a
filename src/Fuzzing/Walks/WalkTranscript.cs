using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.Transcripts;
using Conformance.Stack.Files;

namespace Conformance.Fuzzing.Walks;

/// <summary>The transcript of a walk, with what should have come in place of what was wrong.</summary>
internal sealed class WalkTranscript
{
    private readonly List<string> _lines = [];
    private readonly SortedSet<string> _absentNames = new(StringComparer.Ordinal);

    public int Commands => _lines.Count(line => line.StartsWith("> ", StringComparison.Ordinal));

    public void AddRefusal(string command) => Add(command, "{550|4xx|5xx}");

    /// <param name="command">The command.</param>
    /// <param name="reply">The server's final reply, which is a refusal if it should have succeeded and did not.</param>
    /// <param name="data">The data lines of a transfer.</param>
    public void AddSuccess(string command, FtpReply reply, IEnumerable<string>? data)
    {
        _lines.Add($"> {command}");
        if (data is not null)
            _lines.AddRange(["< 150", .. data]);
        _lines.Add(reply.IsRefusal ? "< {2xx|3xx}" : $"< {{{reply.Code}|{reply.Code / 100}xx}}");
    }

    /// <summary>Goes back to the last use of a command, which has turned out to deserve a refusal.</summary>
    public void EndWithRefusalOf(string command)
    {
        var index = _lines.LastIndexOf($"> {command}");
        _lines.RemoveRange(index, _lines.Count - index);
        AddRefusal(command);
    }

    public void AddUnanswered(string command) => Add(command, "xxx");

    public void AddConnection() => _lines.AddRange(["! connect", "< 220"]);

    public void AddLogin()
    {
        Add("USER {user}", "{331|230}");
        Add("PASS {password}", "230");
    }

    public void ReplaceReply(string reply) => _lines[^1] = $"< {reply}";

    /// <summary>Requires a text of the last reply. Replay compares texts only where they capture something.</summary>
    public void RequireText(string reply) => ReplaceReply($"{reply}{{rest{_lines.Count}=*: }}");

    /// <summary>Replay makes a file that a transcript appends to, unless the transcript has shown that it is absent.</summary>
    public void NoteAbsent(string path)
    {
        if (UnixPath.Parent(path) == UnixPath.Root)
            _absentNames.Add(UnixPath.Name(path));
    }

    /// <summary>The text of a transcript file, with <paramref name="message"/> as a comment at its top.</summary>
    public string ToText(string message)
    {
        List<string> lines = [$"{Transcript.Magic} {Transcript.Version}", $"# {message}"];
        foreach (var name in _absentNames)
            lines.AddRange([$"# The file {name} does not exist at first.", $"> MDTM {name}", "< {550|2xx|4xx|5xx}"]);
        return string.Concat(lines.Concat(_lines).Select(line => $"{line}\n"));
    }

    private void Add(string command, string reply) => _lines.AddRange([$"> {command}", $"< {reply}"]);
}
