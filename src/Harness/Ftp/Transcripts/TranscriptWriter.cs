using System.Text;
using System.Text.RegularExpressions;
using Conformance.Apps.Text;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>Writes what was observed as a transcript, with patterns for what will differ next time and without any password.</summary>
internal sealed partial class TranscriptWriter
{
    // Data is wrapped so that it can be read in an editor. 75 bytes make 100 characters of Base64.
    private const int TextWidth = 100;
    private const int Base64Bytes = 75;

    private readonly NamedValues _named = new();
    private bool _isLoggedIn;
    private bool _isAscii = true;

    /// <summary>How many file names STOU has made up so far.</summary>
    private int _uniqueNames;

    public TranscriptWriter(IEnumerable<KeyValuePair<string, string>> names)
    {
        foreach (var (name, value) in names)
            _named.Add(name, value);
    }

    /// <summary>Text such as *** or xxx stands for something that was hidden, as it does in a log.</summary>
    private bool HasMasks { get; init; }

    public static string Write(string comment, IReadOnlyList<RecordedTurn> recorded, params string?[] knownSecrets) =>
        Write(comment, recorded, knownSecrets, hasMasks: false);

    /// <summary>Writes what a log shows. Its masks become patterns.</summary>
    public static string WriteLog(string comment, IReadOnlyList<RecordedTurn> recorded, string[] knownSecrets) =>
        Write(comment, recorded, knownSecrets, hasMasks: true);

    private static string Write(string comment, IReadOnlyList<RecordedTurn> recorded, string?[] knownSecrets, bool hasMasks)
    {
        // An anonymous user's "password" is no secret, and may be an everyday word.
        var secrets = recorded
            .Index()
            .Where(entry => entry.Item.Verb is "PASS" or "ACCT" && !(entry.Index > 0 && IsAnonymous(recorded[entry.Index - 1])))
            .Select(entry => entry.Item.Command!.Argument)
            .Concat(knownSecrets.OfType<string>())
            .Distinct();
        var names = secrets.Select(secret => KeyValuePair.Create(Transcript.Password, secret));
        var writer = new TranscriptWriter(names) { HasMasks = hasMasks };
        var lines = new List<string> { $"{Transcript.Magic} {Transcript.Version}", $"# {WireText.Printable(comment)}" };
        for (var i = 0; i < recorded.Count; i++)
            lines.AddRange(writer.Lines(recorded[i], recorded.ElementAtOrDefault(i + 1), isFirst: i == 0));
        return string.Concat(lines.Select(line => $"{line}\n"));
    }

    /// <summary>The lines for a reply. <paramref name="alsoAllowed"/> lists further codes for its first line.</summary>
    public IEnumerable<string> ReplyLines(FtpReply reply, string alsoAllowed = "")
    {
        for (var i = 0; i < reply.Lines.Count; i++)
        {
            var line = reply.Lines[i];
            var isLast = i == reply.Lines.Count - 1;
            var code = i == 0 && alsoAllowed.Length > 0 ? $"{{{reply.Code}|{alsoAllowed}}}" : $"{reply.Code}";
            var text = line;
            if (i == 0 || isLast)
            {
                var codeLength = line is [_, _, _, ' ' or '-', ..] ? 4 : 3;
                text = line[Math.Min(line.Length, codeLength)..];
            }

            var prefix = "";
            if (isLast)
                prefix = text.Length > 0 ? $"{code} " : code;
            else if (i == 0)
                prefix = $"{code}-";
            yield return Line("<", prefix + Generalize(text, reply));
        }
    }

    public IEnumerable<string> DataLines(string verb, byte[]? data)
    {
        var mark = Transcript.IsUpload(verb) ? ">>" : "<<";
        if (data is null)
            return [$"{mark} {{*}}"];
        var text = WireText.Decode(data);
        if (Transcript.IsListing(verb))
            return AfterLineFeed().Split(text).Where(line => line.Length > 0).Select(line => Line(mark, Generalize(line, null)));

        // The password is cut out first, so that neither wrapping nor Base64 can hide it from being noticed.
        var isText =
            System.Text.Unicode.Utf8.IsValid(data) && !text.Any(letter => char.IsControl(letter) && letter is not ('\r' or '\n' or '\t'));
        var lines = new List<string>();
        foreach (var piece in _named.Cut(text, name => name == Transcript.Password))
        {
            if (piece.IsName)
                lines.Add($"{mark} {piece.Text}");
            else if (isText)
                lines.AddRange(AfterLineFeed().Split(piece.Text).SelectMany(Wrap).Select(line => Line(mark, Template.Escape(line))));
            else
                lines.AddRange(WireText.Encode(piece.Text).Chunk(Base64Bytes).Select(bytes => $"{mark}= {Convert.ToBase64String(bytes)}"));
        }
        return lines;
    }

    private static bool IsAnonymous(RecordedTurn user) =>
        user.Verb == "USER" && user.Command!.Argument.ToLowerInvariant() is "anonymous" or "ftp";

    /// <summary>Editors strip white space from the end of a line, so there it is written as an escape.</summary>
    private static string Line(string mark, string source)
    {
        if (source.Length == 0 || !char.IsWhiteSpace(source[^1]))
            return $"{mark} {source}".TrimEnd();
        var escape = string.Concat(WireText.Encode(source.AsSpan()[^1..]).Select(value => $@"\x{value:X2}"));
        return $"{mark} {source[..^1]}{escape}";
    }

    private static IEnumerable<string> Wrap(string line)
    {
        var start = 0;
        while (start < line.Length)
        {
            var length = Math.Min(TextWidth, line.Length - start);
            // The two halves of a surrogate pair must stay on one line.
            if (char.IsHighSurrogate(line[start + length - 1]))
                length++;
            yield return line.Substring(start, length);
            start += length;
        }
    }

    private static bool HadTransfer(RecordedTurn recorded)
    {
        if (!Transcript.IsTransfer(recorded.Verb))
            return false;
        if (recorded.Replies.Exists(reply => reply.IsPreliminary))
            return true;
        // Without a preliminary reply, a success counts unless it is known that no data came.
        return recorded.Final?.IsSuccess == true && recorded.Data is not [];
    }

    private IEnumerable<string> Lines(RecordedTurn recorded, RecordedTurn? next, bool isFirst)
    {
        if (recorded.Remark is { } remark)
            yield return $"# {remark}";
        if (recorded.Command is null)
        {
            _isLoggedIn = false;
            _isAscii = true;
        }
        if (recorded.Command is null && !isFirst)
            yield return "! connect";
        // TLS belongs to the connection and not to the conversation: replay takes it from the URL.
        if (Transcript.SetsUpTls(recorded.Verb))
        {
            yield return $"# Left out: {Line(">", Generalize($"{recorded.Verb} {recorded.Command!.Argument}".TrimEnd(), null))}";
            yield break;
        }

        if ($"{recorded.Verb}{recorded.Command?.Argument}".AsSpan().ContainsAny('\r', '\n'))
        {
            yield return "# Left out: a command with a line end inside it";
            yield break;
        }

        if (recorded.Command is { } command)
            yield return Line(">", CommandSource(command, recorded.Final, next));
        foreach (var line in ResponseLines(recorded))
            yield return line;

        if (recorded.Verb is "USER" or "PASS" or "ACCT" && recorded.Final?.IsSuccess != false)
            _isLoggedIn = true;
        if (recorded is { Verb: "TYPE", Final.IsSuccess: true })
            _isAscii = recorded.Command!.Argument is ['A' or 'a', ..];
    }

    /// <summary>The lines for all that followed a command: its replies, its data, and how it ended.</summary>
    private List<string> ResponseLines(RecordedTurn recorded)
    {
        var lines = new List<string>();
        foreach (var reply in recorded.Replies.Where(reply => reply.IsPreliminary))
            lines.AddRange(ReplyLines(reply));
        if (HadTransfer(recorded))
        {
            lines.AddRange(DataLines(recorded.Verb, recorded.Data));
            if (recorded.IsAbandoned)
                lines.Add("! abandon");
        }
        foreach (var reply in recorded.Replies.Where(reply => !reply.IsPreliminary))
            lines.AddRange(ReplyLines(reply, recorded.OtherCodes ?? AlsoAllowedCodes(recorded.Command)));

        if (recorded.IsHungUp)
            lines.Add("! close");
        else if (recorded is { Command: not null, Final: null })
            lines.Add("< xxx");
        return lines;
    }

    /// <summary>
    /// Clients send these on the off chance and carry on whatever the answer, so any answer is as good as the recorded one.
    /// </summary>
    private string AlsoAllowedCodes(SentCommand? command) =>
        command switch
        {
            { Verb: "FEAT" or "OPTS" or "LANG" or "CLNT" or "CSID" or "HOST" or "ALLO" or "MFMT" or "HELP" } => "2xx|5xx",
            { Verb: "SITE" } when command.Argument.Split(' ')[0].ToUpperInvariant() is "UTIME" or "HELP" => "2xx|5xx",
            { Verb: "SYST" or "NOOP" } when !_isLoggedIn => "2xx|5xx",
            { Verb: "SIZE" } when _isAscii => "2xx|5xx",
            _ => "",
        };

    private string CommandSource(SentCommand command, FtpReply? final, RecordedTurn? next)
    {
        var refused = final?.IsRefusal == true || (command.Verb == "USER" && next is { Verb: "PASS", Final.IsRefusal: true });
        var argument = command.Verb switch
        {
            "USER" when !refused => $"{{{Transcript.User}}}",
            "PASS" => $"{{{(refused ? Transcript.WrongPassword : Transcript.Password)}}}",
            "ACCT" => "{*:account}",
            "PORT" when HostPort().IsMatch(command.Argument) => "{h1,h2,h3,h4},{p1,p2}",
            "EPRT" when command.Argument.Split('|') is ["", "1" or "2", _, _, ""] => "|{protocol}|{address}|{port}|",
            "MFMT" or "SITE" or "MDTM" => Generalize(command.Argument, null),
            _ => string.Concat(
                Cut(command.Argument, isPath: true).Select(piece => piece.IsName ? piece.Text : Template.Escape(piece.Text))
            ),
        };
        return $"{Template.Escape(command.Verb)}{(argument.Length > 0 ? " " : "")}{argument}";
    }

    /// <summary>Cuts text into its literal pieces and the patterns for named values and masks.</summary>
    private IEnumerable<(string Text, bool IsName)> Cut(string text, bool isPath)
    {
        var pieces = _named.Cut(text, _ => true).SelectMany(piece => HasMasks && !piece.IsName ? Masks.Cut(piece.Text, isPath) : [piece]);
        var patterns = 0;
        foreach (var piece in pieces)
        {
            if (piece.IsName)
                patterns++;
            yield return piece.IsName && patterns > Template.MaxPatterns ? (Masks.Hidden, false) : piece;
        }
    }

    /// <summary>Escapes a server's text and puts patterns in the place of what varies.</summary>
    private string Generalize(string text, FtpReply? reply)
    {
        if (reply is { IsPreliminary: true, Command.Verb: "STOU" } && text.Split("FILE: ") is [var lead, { Length: > 0 } unique])
        {
            _uniqueNames++;
            var name = _uniqueNames == 1 ? "unique" : $"unique-{_uniqueNames}";
            _named.Add(name, unique);
            return $"{Template.Escape(lead)}FILE: {{{name}=*:{Template.Escape(unique).Replace("}", @"\x7D", StringComparison.Ordinal)}}}";
        }

        var source = new StringBuilder();
        var patterns = 0;
        foreach (var piece in Cut(text, isPath: reply is null or { Code: 257 }))
        {
            if (piece.IsName)
            {
                // A line has room for only so many patterns. Beyond that the value is still hidden, since it may be a password.
                patterns++;
                source.Append(patterns <= Template.MaxPatterns ? piece.Text : "****");
                continue;
            }

            var end = 0;
            foreach (Match match in Varying().Matches(piece.Text))
            {
                // Half of the room is kept for names.
                patterns++;
                if (patterns > Template.MaxPatterns / 2)
                    break;
                source.Append(Template.Escape(piece.Text[end..match.Index])).Append(PatternFor(match, reply?.Code));
                end = match.Index + match.Length;
            }
            source.Append(Template.Escape(piece.Text[end..]));
        }

        return source.ToString();
    }

    private static string PatternFor(Match match, int? code) =>
        match.Groups.Values.Last(group => group.Success).Name switch
        {
            "hostport" => code == 227 ? "{h1,h2,h3,h4},{p1,p2}" : $"{{*:{match.Value}}}",
            "port" => code == 229 ? "{port}" : $"{{number:{match.Value}}}",
            "token" => $"{{*:{match.Value}}}",
            var name => $"{{{name}:{match.Value}}}",
        };

    [GeneratedRegex("(?<=\n)")]
    private static partial Regex AfterLineFeed();

    [GeneratedRegex(@"^(?:(?:25[0-5]|2[0-4][0-9]|1?[0-9]?[0-9])(?:,|$)){6}$")]
    private static partial Regex HostPort();

    [GeneratedRegex(
        @"(?<hostport>\b[0-9]{1,3}(?:,[0-9]{1,3}){5}\b)
        | (?<=\|)(?<port>[0-9]{1,5})(?=\|)
        | (?<address>\b[0-9]{1,3}(?:\.[0-9]{1,3}){3}\b)
        | (?<date>\b[12][0-9]{13}(?:\.[0-9]{1,9})?\b
            | \b(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)\ {1,2}[0-9]{1,2}\ {1,2}(?:[0-9]{1,2}:[0-9]{2}|[0-9]{4})\b
            | \b[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?\b)
        | (?<=\b[Uu]nique=)(?<token>[0-9A-Za-z_-]{1,64})
        | (?<number>\b[0-9]{1,9}\.[0-9]{1,9}(?=\ ?(?:sec|[KMGkmg]?(?:bytes|i?B)\b)) | (?<=user\ number\ |[0-9]:)[0-9]{1,9}\b)",
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Varying();
}
