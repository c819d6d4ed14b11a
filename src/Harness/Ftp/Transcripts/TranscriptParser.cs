using System.Text.RegularExpressions;
using Conformance.Harness.Text;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>Reads the transcript format, which docs/transcripts.md describes.</summary>
internal sealed partial class TranscriptParser
{
    /// <summary>Matching a line takes time and memory in proportion to its length, so the length is limited.</summary>
    public const int MaxLineLength = 128 * 1024;

    /// <summary>Escapes and patterns make a line several times as long, so what is imported must stay well below the limit.</summary>
    public const int MaxUnescapedLineLength = MaxLineLength / 8;

    /// <summary>No session that is worth replaying has more commands, and each one is kept in memory.</summary>
    public const int MaxTurns = 100_000;

    // An hour outlasts the usual timeouts of clients, which are what a delay is there to test.
    private const int MaxDelayMilliseconds = 3_600_000;

    private readonly List<Turn> _turns = [];
    private readonly HashSet<string> _names = [Transcript.User, Transcript.Password, Transcript.WrongPassword];

    /// <summary>A multi-line reply whose last line has not come yet, with its lists that are still growing.</summary>
    private (ReplyEntry Reply, List<Template> Texts, List<int> Lines)? _openReply;
    private int _line;

    private Turn Current => _turns[^1];

    /// <exception cref="InputException">It names the first line that cannot be read.</exception>
    public static Transcript Parse((string Name, string Text) file)
    {
        var lines = file.Text.Split('\n');
        var parser = new TranscriptParser();
        try
        {
            parser.ReadAll(lines);
            return new Transcript(file.Name, lines, parser._turns);
        }
        catch (FormatException error)
        {
            throw InputException.At(file.Name, parser._line, error.Message);
        }
    }

    private void ReadAll(string[] lines)
    {
        for (var i = 0; i < lines.Length; i++)
        {
            var text = lines[i].Trim();
            if (text.Length == 0 || text[0] == '#')
                continue;
            _line = i + 1;
            if (text.Length > MaxLineLength)
                throw new FormatException($"a line may have at most {MaxLineLength} characters");
            if (_turns.Count == 0)
                ReadHeader(text);
            else
                Read(text);
        }

        _line = Math.Max(_line, 1);
        if (_turns is [] or [{ Entries: [] }])
            throw new FormatException("the transcript is empty");
        EndTurn();
    }

    private void ReadHeader(string text)
    {
        var words = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        if (words is not [Transcript.Magic, Transcript.Version])
        {
            throw new FormatException(
                words is [Transcript.Magic, var other]
                    ? $"transcript format {other} needs a newer conform; this one reads format {Transcript.Version}"
                    : $"a transcript starts with \"{Transcript.Magic} {Transcript.Version}\"; \"conform import\" makes one from a log"
            );
        }

        _turns.Add(new Turn(_line, null));
    }

    private void Read(string text)
    {
        var match = Mark().Match(text);
        var mark = match.Groups[1].Value;
        var rest = text[match.Length..];
        if (_openReply is not null && mark != "<")
            EndTurn();
        switch (mark)
        {
            case ">":
                Begin(TemplateOf(rest));
                break;
            case "<":
                ReadReplyLine(rest);
                break;
            case ">>" or "<<" or ">>=" or "<<=":
                ReadData(mark[0] == '>', mark.Length == 3, rest);
                break;
            case "<!":
                Current.Entries.Add(new RawEntry(_line, TemplateOf(rest)));
                break;
            case "!":
                ReadAct(rest.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
                break;
            default:
                throw new FormatException("a line starts with >, <, >>, <<, >>=, <<=, <!, ! or #, and then a space");
        }
    }

    private void Begin(Template? command)
    {
        EndTurn();
        if (_turns.Count == MaxTurns)
            throw new FormatException($"a transcript may have at most {MaxTurns} commands");
        if (command?.Render(new Dictionary<string, string>()).AsSpan().ContainsAny('\r', '\n') == true)
            throw new FormatException("a command cannot hold a line end");
        if (command is not null && Current.Entries.Exists(entry => entry is ActEntry { Act: Act.Close or Act.Reset }))
            throw new FormatException("the connection has ended; write \"! connect\" to open another");
        _turns.Add(new Turn(_line, command));
    }

    private void EndTurn()
    {
        if (_openReply is { Reply: var unclosed })
        {
            _line = unclosed.Line;
            throw new FormatException($"this multi-line reply has no last line that starts with \"{unclosed.Code} \"");
        }

        if (Current is { Command: not null, Final: null } && !Current.Entries.Exists(entry => entry is RawEntry or ActEntry))
        {
            _line = Current.Line;
            throw new FormatException("this command has no final reply; \"< xxx\" allows any");
        }
    }

    private void ReadReplyLine(string text)
    {
        var match = Code().Match(text);
        var codes = match.Groups["code"].Captures.Select(code => code.Value).ToList();
        var isLast = match.Success && match.Groups["mark"].Value != "-";
        if (_openReply is var (reply, texts, lines))
        {
            isLast &= codes is [var code, ..] && (code == reply.Codes[0] || code == $"{reply.Code}");
            texts.Add(TemplateOf(isLast ? text[match.Length..] : text));
            lines.Add(_line);
            if (isLast)
                _openReply = null;
            return;
        }

        if (!match.Success)
            throw new FormatException("a reply starts with a code such as 226, 2xx or {125|150}, and then a space or a hyphen");
        texts = [TemplateOf(text[match.Length..])];
        lines = [_line];
        reply = new ReplyEntry(_line, codes, texts) { Lines = lines };
        Current.Entries.Add(reply);
        if (!isLast)
            _openReply = (reply, texts, lines);
    }

    private void ReadData(bool isUpload, bool isBase64, string text)
    {
        if (!Transcript.IsTransfer(Current.Verb) || Transcript.IsUpload(Current.Verb) != isUpload)
        {
            throw new FormatException(
                isUpload ? "data to the server must follow STOR, APPE or STOU" : "data from the server must follow RETR, LIST, NLST or MLSD"
            );
        }

        if (!isBase64)
        {
            Current.Entries.Add(new DataEntry(_line, isUpload, TemplateOf(text), []));
            return;
        }

        var bytes = new byte[text.Length];
        if (!Convert.TryFromBase64String(text, bytes, out var count))
            throw new FormatException("this is not Base64");
        Current.Entries.Add(new DataEntry(_line, isUpload, null, bytes[..count]));
    }

    private void ReadAct(string[] words)
    {
        if (words is ["connect"])
        {
            Begin(null);
            return;
        }

        static int? Count(string word) =>
            int.TryParse(word, System.Globalization.NumberStyles.None, null, out var value) && value <= MaxDelayMilliseconds ? value : null;
        Current.Entries.Add(
            words switch
            {
                ["delay", var amount, "ms"] when Count(amount) is { } delay => new ActEntry(_line, Act.Delay, delay),
                ["split", var amount] when Count(amount) is { } cut => new ActEntry(_line, Act.Split, cut),
                ["close"] => new ActEntry(_line, Act.Close),
                ["reset"] => new ActEntry(_line, Act.Reset),
                ["reset", "data"] when Transcript.IsTransfer(Current.Verb) => new ActEntry(_line, Act.ResetData),
                ["abandon"] when Transcript.IsTransfer(Current.Verb) => new ActEntry(_line, Act.Abandon),
                _ => throw new FormatException(
                    $"after ! comes connect, delay N ms (up to {MaxDelayMilliseconds}), split N, close, reset "
                        + "or, in a transfer, reset data or abandon"
                ),
            }
        );
    }

    private Template TemplateOf(string source)
    {
        var template = Template.Parse(source);
        if (template.References.FirstOrDefault(name => !_names.Contains(name)) is { } unknown)
            throw new FormatException($"{{{unknown}}} has no value; capture one first with {{{unknown}=*}}");
        _names.UnionWith(template.Captures);
        return template;
    }

    [GeneratedRegex(@"^(>>=|<<=|>>|<<|<!|[<>!])(?:[ \t\u00A0]|$)")]
    private static partial Regex Mark();

    [GeneratedRegex(@"^(?:(?<code>[1-6x][0-9x]{2})|\{(?<code>[1-6x][0-9x]{2})(?:\|(?<code>[1-6x][0-9x]{2}))*\})(?<mark>[ \t-]|$)")]
    private static partial Regex Code();
}
