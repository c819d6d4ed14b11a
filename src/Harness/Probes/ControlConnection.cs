using System.Text.RegularExpressions;
using Conformance.Apps.Text;
using Conformance.Harness.Running;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Probes;

/// <summary>The server ended the control connection while it owed a reply.</summary>
internal sealed class HangUpException(string message) : ViolationException(message);

/// <summary>The server said nothing for as long as it may.</summary>
internal sealed class SilenceException(string message) : ViolationException(message);

/// <summary>The probe's control connection. It knows which commands are still owed a final reply, and so notices a spare one.</summary>
internal sealed partial class ControlConnection : IDisposable
{
    private const int MaxPreliminaryReplies = 100,
        TimeoutsPerReply = 12;

    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(250),
        KnownFaultGrace = TimeSpan.FromMilliseconds(60),
        NotFtpGrace = TimeSpan.FromSeconds(2);

    private readonly ProbeContext _context;
    private readonly string _label;
    private readonly ReplyParser _parser;
    private readonly List<SentCommand> _owed = [SentCommand.Connecting];
    private readonly byte[] _buffer = new byte[8192];
    private FtpReply _lastFinal = new(0, []);
    private Task<int>? _read;
    private string _partialCommand = "";
    private int _preliminaries;

    public ControlConnection(ProbeContext context, Connection connection, string label)
    {
        (_context, Connection, _label) = (context, connection, label);
        _parser = new ReplyParser(
            line => context.Conversation.Add($"{label}<", line),
            (rule, message) =>
            {
                if (!IsUnjudged)
                    context.Report(new Finding(message) { Rule = rule });
            }
        );
    }

    public Connection Connection { get; }

    public ProbeTls? Tls { get; private set; }

    /// <summary>The TLS whose session data connections resume. It outlasts CCC.</summary>
    public ProbeTls? SessionTls { get; private set; }

    /// <summary>The server has closed its side, or we have.</summary>
    public bool IsClosed { get; private set; }

    public IReadOnlyCollection<SentCommand> Owed => _owed;

    /// <summary>Set after input that no rule covers, when neither the number nor the form of the replies counts.</summary>
    public bool IsUnjudged { get; set; }

    /// <summary>May throw to keep a command from being sent.</summary>
    public Action<SentCommand>? Sending { get; set; }

    public Action<FtpReply>? Answered { get; set; }

    /// <summary>Completes when <see cref="Poll"/> has something new to look at.</summary>
    public Task Arrival => _read ??= ReadSomeAsync();

    /// <summary>Names the situation of the last reply, to remember that a second one tends to follow it.</summary>
    private string DoubleReply => $"{_lastFinal.Command.Verb} {_lastFinal.Code} comes with another";

    /// <summary>Sends text as it is. Each line that it completes is owed a reply.</summary>
    public async Task WriteAsync(string text, bool urgent = false)
    {
        if (_owed.Count == 0)
            DiscardSpareReplies(isCertain: false);
        var lines = (_partialCommand + SentCommand.WithoutTelnet(text)).Split('\n');
        var commands = lines[..^1].Select(line => SentCommand.Parse(line.TrimEnd('\r'))).ToList();
        foreach (var command in commands)
        {
            Sending?.Invoke(command);
            _owed.Add(command);
        }

        _partialCommand = lines[^1];
        Log(text, urgent);
        try
        {
            var bytes = WireText.Encode(text);
            await _context.TimedAsync(async cancellation =>
            {
                // TLS has no urgent data (RFC 4217 section 14).
                await (
                    Tls?.WriteAsync(bytes, cancellation)
                    ?? (urgent ? Connection.WriteUrgentAsync(bytes, cancellation) : Connection.WriteAsync(bytes, cancellation))
                );
                return true;
            });
        }
        catch (Exception error) when (error is IOException or TimeoutException)
        {
            // The server may have said why before it left, so the next read reports this.
        }
    }

    /// <summary>The next reply, preliminary or final.</summary>
    public async Task<FtpReply> ReadAsync(TimeSpan extraTime = default)
    {
        var command = _owed.FirstOrDefault() ?? throw new FeatureException("no command is waiting for a reply");
        var symptom = SilenceAfter(command);
        var patience = _context.PatienceFor(symptom) + extraTime;
        var reply = await TryReadAsync(patience);
        if (reply is not null)
            return reply;

        var heard = _parser.StrayText ?? _parser.PartialLine;
        var detail =
            _parser.IsInsideReply ? ", in the middle of a multi-line reply"
            : heard.Length > 0 ? $"; it sent \"{heard}\", which is not an FTP reply"
            : "";
        var what = _preliminaries > 0 ? "final reply" : "reply";
        if (IsClosed)
        {
            throw new HangUpException($"the server closed the connection with no {what} to {command}{detail}")
            {
                Symptom = $"hang-up after {command.Verb}",
            };
        }

        _context.Conversation.Note("silence");
        throw _context.Hung(symptom, $"no {what} to {command} within the timeout{detail}");
    }

    public async Task<FtpReply> ReadFinalAsync(TimeSpan extraTime = default)
    {
        var reply = await ReadAsync(extraTime);
        while (reply.IsPreliminary)
            reply = await ReadAsync(extraTime);
        return reply;
    }

    /// <summary>The next reply, or null after a hang-up or <paramref name="patience"/> of silence.</summary>
    public async Task<FtpReply?> TryReadAsync(TimeSpan patience)
    {
        var start = _context.Site.Clock.GetTimestamp();
        FtpReply? reply;
        while ((reply = Poll()) is null && !IsClosed && _context.Site.Clock.GetElapsedTime(start) < patience * TimeoutsPerReply)
        {
            var unfinished = _parser.Unfinished;
            var wait =
                unfinished is not null && _context.Knowledge.Knows(unfinished.Id) ? KnownFaultGrace
                : _parser.StrayText is not null && !_context.HadContact && patience > NotFtpGrace ? NotFtpGrace
                : patience;
            if (await _context.EndsWithinAsync(Arrival, wait))
                continue;
            // A short look proves nothing: the rest may be on its way.
            if (unfinished is null || (wait == patience && patience < _context.Site.Timeout))
                return null;
            _context.Knowledge.Learn(unfinished.Id);
            reply = Account(_parser.GiveUp());
            break;
        }

        if (reply is { IsPreliminary: false } && _owed.Count == 0)
            await LingerAsync(reply);
        return reply;
    }

    /// <summary>A reply that has already arrived, if there is one.</summary>
    public FtpReply? Poll() => Account(Parse());

    /// <summary>Forgets the commands that are owed a reply, after input whose answer no rule defines.</summary>
    public void ForgetOwed()
    {
        _owed.Clear();
        _partialCommand = "";
    }

    public async Task StartTlsAsync()
    {
        SessionTls = Tls = await _context.TimedAsync(cancellation =>
            ProbeTls.ConnectAsync(Connection, _context.Site.Url.Host, _context.Knowledge.NeedsTls13, null, cancellation)
        );
        _context.Conversation.Note("TLS starts");
    }

    public async Task StopTlsAsync()
    {
        var tls = Tls ?? throw new FeatureException("the connection does not use TLS");
        Tls = null;
        _context.Conversation.Note("TLS ends");
        await _context.TimedAsync(async cancellation =>
        {
            await tls.SendCloseNotifyAsync(cancellation);
            return await tls.SkipCloseNotifyAsync(cancellation);
        });
    }

    /// <summary>Says QUIT, whose answer shows whether the replies until now were in step.</summary>
    public async Task QuitAsync()
    {
        const string Symptom = "QUIT is not answered";
        if (IsClosed || _owed.Count > 0 || _partialCommand.Length > 0 || _context.Knowledge.Knows(Symptom))
            return;
        await WriteAsync("QUIT\r\n");
        var first = await TryReadAsync(_context.Site.Timeout);
        if (first is null && !IsClosed)
            _context.Knowledge.Learn(Symptom);
        else if (first is { Code: not (221 or 421) } && await TryReadAsync(Linger) is not null)
            _context.OutOfStep ??= first.Lines[0];
    }

    public void Dispose()
    {
        IsClosed = true;
        Connection.Dispose();
    }

    private static string SilenceAfter(SentCommand command) => $"silence after {command.Verb}";

    private async Task<int> ReadSomeAsync()
    {
        try
        {
            return await (Tls ?? (Stream)Connection).ReadAsync(_buffer);
        }
        catch (IOException)
        {
            return 0;
        }
    }

    private FtpReply? Parse()
    {
        _parser.AllowsBareCode = _owed is [{ Verb: "MLST" or "MLSD" or "LANG" }, ..];
        if (_parser.Next() is { } reply)
            return reply;
        if (_read is not { IsCompleted: true } read || IsClosed)
            return null;
        _read = null;
        _parser.Feed(_buffer.AsSpan(0, read.Result));
        if (read.Result > 0)
            return _parser.Next();
        IsClosed = true;
        var last = _parser.GiveUp();
        _context.Conversation.Note("the server closes the connection");
        return last;
    }

    private FtpReply? Account(FtpReply? reply)
    {
        if (reply is null)
            return null;
        _context.HadContact = true;
        if (_owed.Count == 0)
            return reply with { Command = _lastFinal.Command };
        // A command sent during a transfer may be answered before it ends, with a code that no transfer ends in.
        var overtakes = _preliminaries > 0 && _owed.Count > 1 && reply.Code is (>= 200 and <= 225) or 257 or (>= 500 and <= 504);
        var command = _owed[overtakes ? 1 : 0];
        reply = reply with { Command = command };
        if (!reply.IsPreliminary)
        {
            _owed.RemoveAt(overtakes ? 1 : 0);
            (_lastFinal, _preliminaries) = (reply, overtakes ? _preliminaries : 0);
            _context.Knowledge.NoteNoHang(SilenceAfter(command));
            Answered?.Invoke(reply);
        }
        else if (reply.Code != 110 && ++_preliminaries > 1)
        {
            _context.Report(new Finding($"{command} got a second preliminary reply, \"{reply.Lines[0]}\"") { Rule = ReplyRules.OneMark });
            if (_preliminaries > MaxPreliminaryReplies)
                throw new ViolationException($"{command} got preliminary replies without end") { Symptom = "endless reply" };
        }

        return reply;
    }

    private async Task LingerAsync(FtpReply reply)
    {
        var verb = reply.Command.Verb;
        // After these the next bytes belong to TLS.
        var handsOver = reply.IsSuccess && verb is "AUTH" or "CCC" or "REIN" && (verb == "AUTH" || Tls is not null);
        if (handsOver || verb == "QUIT" || !(_context.IsCareful || _context.Knowledge.Knows(DoubleReply)))
            return;
        var found = DiscardSpareReplies(isCertain: true);
        while (!found && !IsClosed && await _context.EndsWithinAsync(Arrival, Linger))
            found = DiscardSpareReplies(isCertain: true);
    }

    private bool DiscardSpareReplies(bool isCertain)
    {
        var found = false;
        while (Parse() is { } spare)
        {
            // 421 may come at any time (RFC 959 section 4.2), and its hang-up is noticed where it matters.
            if (spare.Code == 421 || IsUnjudged)
                continue;
            found = true;
            var rule = ReplyRules.OneFinalReply(_lastFinal.Command.Verb);
            if (!isCertain)
            {
                _context.OutOfStep ??= spare.Lines[0];
                continue;
            }

            _context.Knowledge.Learn(DoubleReply);
            _context.Report(
                new Finding(
                    $"{_lastFinal.Command} got a further reply after its final one, \"{spare.Lines[0]}\", which puts clients out of step"
                )
                {
                    Rule = rule,
                }
            );
        }

        return found;
    }

    private void Log(string text, bool urgent)
    {
        var shown = Secret().Replace(text, Conversation.Hidden);
        var isOneLine =
            shown.EndsWith("\r\n", StringComparison.Ordinal) && shown.IndexOf('\n', StringComparison.Ordinal) == shown.Length - 1;
        _context.Conversation.Add($"{_label}>", isOneLine ? shown[..^2] : $"{shown}  ({(urgent ? "urgent" : "one write")})");
    }

    [GeneratedRegex(@"(?<=^(?:PASS|ACCT) )[^\r\n]+", RegexOptions.IgnoreCase | RegexOptions.Multiline)]
    private static partial Regex Secret();
}
