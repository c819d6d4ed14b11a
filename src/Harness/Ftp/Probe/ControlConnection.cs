using System.Text.RegularExpressions;
using Conformance.Apps.Text;
using Conformance.Apps.Tls;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Tls;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>The server ended the control connection before it had answered a command.</summary>
internal sealed class HangUpException(string message) : ViolationException(message);

/// <summary>The server said nothing for as long as it may.</summary>
internal sealed class SilenceException(string message) : ViolationException(message);

/// <summary>The probe's control connection. It knows which commands still await a final reply, and so notices an extra one.</summary>
internal sealed partial class ControlConnection : IDisposable
{
    // Far more than any server has a reason to send for one command.
    private const int MaxPreliminaryReplies = 100;

    // A reply that trickles in restarts the timeout with each piece, so there is a limit on the whole as well.
    private const int TimeoutsPerReply = 12;

    // A server's own timeout is often the same round number as ours. Waiting a little longer lets it win that race every time.
    private const double Overtime = 1.05;

    // A longer line reaches many servers in pieces, however it was sent, because their buffers are smaller.
    private const int LongestSingleRead = 1000;

    // How long to listen for an extra reply. It covers a delayed ACK of 200 ms, which can hold a second small segment back.
    public static readonly TimeSpan ExtraReplyWait = TimeSpan.FromMilliseconds(250);

    // The wait for the rest of a reply from a server that is known never to send it. It covers Linux's delayed ACK of 40 ms.
    private static readonly TimeSpan KnownFaultGrace = TimeSpan.FromMilliseconds(60);

    // A greeting that is not FTP probably means a wrong port, and the user should hear of that soon.
    private static readonly TimeSpan NotFtpGrace = TimeSpan.FromSeconds(2);

    private readonly ProbeContext _context;
    private readonly string _label;
    private readonly ReplyParser _parser;
    private readonly List<SentCommand> _pending = [SentCommand.Connecting];
    private readonly byte[] _buffer = new byte[8192];
    private FtpReply _lastFinal = new(0, []);
    private Task<int>? _read;
    private string _partialCommand = "";
    private bool _followsTelnet;

    // A server that answers each piece of a line has one fault, which the scenario reports. Its extra replies are not another.
    private bool _hasSplitALine;
    private bool _hasSentPassword;
    private int _preliminaries;

    public ControlConnection(ProbeContext context, Connection connection, string label)
    {
        _context = context;
        Connection = connection;
        _label = label;
        _parser = new ReplyParser(
            Hear,
            (rule, message) =>
            {
                if (!IsUnjudged)
                    context.Report(new Violation(message) { Rule = rule });
            }
        );
    }

    public Connection Connection { get; }

    public ProbeTls? Tls { get; private set; }

    /// <summary>The TLS whose session data connections resume. It outlasts CCC.</summary>
    public ProbeTls? SessionTls { get; private set; }

    /// <summary>The server has closed its side, or we have.</summary>
    public bool IsClosed { get; private set; }

    public IReadOnlyCollection<SentCommand> Pending => _pending;

    /// <summary>Set after input that no rule covers, when neither the number nor the form of the replies counts.</summary>
    public bool IsUnjudged { get; set; }

    /// <summary>May throw to keep a command from being sent.</summary>
    public Action<SentCommand>? Sending { get; set; }

    /// <summary>Hears of the start of a line that will never be ended.</summary>
    public Action<SentCommand>? Abandoned { get; set; }

    public Action<FtpReply>? Answered { get; set; }

    /// <summary>Completes when <see cref="Poll"/> has something new to look at.</summary>
    public Task Arrival => _read ??= ReadSomeAsync();

    /// <summary>Names the situation of the last reply, to remember that a second one tends to follow it.</summary>
    private FtpSymptom DoubleReply => new(Trouble.ExtraReply, _lastFinal.Command.Verb, _lastFinal.Code);

    /// <summary>Sends text as it is. Each line that it completes then awaits a reply.</summary>
    public async Task WriteAsync(string text, bool urgent = false)
    {
        if (_pending.Count == 0)
            DiscardExtraReplies(isCertain: false);
        var lines = (_partialCommand + SentCommand.WithoutTelnet(text)).Split('\n');
        _followsTelnet |= SentCommand.WithoutTelnet(text) != text;
        foreach (var line in lines[..^1])
        {
            var command = SentCommand.Parse(line.TrimEnd('\r'));
            command = command with { Circumstances = command.Circumstances | ArrivalOfNext(line, isOneOfSeveral: lines.Length > 2) };
            _hasSplitALine |= line.Length > LongestSingleRead;
            _partialCommand = "";
            _followsTelnet = false;
            _hasSentPassword |= command.Verb == "PASS";
            Sending?.Invoke(command);
            _pending.Add(command);
        }

        _partialCommand = lines[^1];
        _hasSplitALine |= _partialCommand.Length > 0;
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
        var command = _pending.FirstOrDefault() ?? throw new FeatureException("no command is waiting for a reply");
        var symptom = SilenceAfter(command);
        var patience = _context.PatienceFor(symptom) + extraTime;
        var reply = await TryReadAsync(patience);
        if (reply is not null)
            return reply;

        if (command != SentCommand.Connecting && command.Verb is not ("USER" or "PASS"))
        {
            _context.FirstUnanswered ??= command.Verb;
            _context.Knowledge.LastUnanswered = command;
        }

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
                Symptom = new FtpSymptom(Trouble.HangUp, command.Verb),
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
                unfinished is not null && _context.Knowledge.BrokenFraming.Contains(unfinished) ? KnownFaultGrace
                : _parser.StrayText is not null && !_context.HadContact && patience > NotFtpGrace ? NotFtpGrace
                : patience;
            if (await _context.EndsWithinAsync(Arrival, wait < _context.Site.Timeout ? wait : wait * Overtime))
                continue;
            // A short look proves nothing: the rest may be on its way.
            if (unfinished is null || (wait == patience && patience < _context.Site.Timeout))
                return null;
            _context.Knowledge.BrokenFraming.Add(unfinished);
            reply = Account(_parser.GiveUp());
            break;
        }

        if (reply is { IsPreliminary: false } && _pending.Count == 0)
            await LingerAsync(reply);
        return reply;
    }

    /// <summary>A reply that has already arrived, if there is one.</summary>
    public FtpReply? Poll() => Account(Parse());

    /// <summary>Forgets the commands that await a reply, after input whose answer no rule defines.</summary>
    public void ForgetPending()
    {
        _pending.Clear();
        _partialCommand = "";
    }

    public ControlSession NewTlsSession() => new(_context.Site.Url.Host, _context.Site.Clock, _context.Knowledge.TicketPatience);

    public async Task StartTlsAsync()
    {
        var session = NewTlsSession();
        SessionTls = Tls = await _context.TimedAsync(cancellation => ProbeTls.ConnectAsync(Connection, session, cancellation));
        // The site's clock may be a simulation's, and certificates are dated by the real one.
        foreach (var problem in CertificateCheck.ProblemsOf(Tls.Certificate, session.Host, DateTimeOffset.UtcNow))
            _context.Knowledge.Notes.Add(problem.Text, problem.Topic);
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
        if (IsClosed || _pending.Count > 0 || _partialCommand.Length > 0 || _context.Knowledge.IgnoresQuit)
            return;
        await WriteAsync("QUIT\r\n");
        var first = await TryReadAsync(_context.Site.Timeout);
        if (first is null && !IsClosed)
            _context.Knowledge.IgnoresQuit = true;
        else if (first is { Code: not (221 or 421) } && !_hasSplitALine && await TryReadAsync(ExtraReplyWait) is not null)
            _context.OutOfStep ??= first.Lines[0];
    }

    public void Dispose()
    {
        if (_partialCommand.Length > 0)
            Abandoned?.Invoke(SentCommand.Parse(_partialCommand) with { Circumstances = Circumstances.Split });
        _partialCommand = "";
        IsClosed = true;
        Connection.Dispose();
    }

    private static FtpSymptom SilenceAfter(SentCommand command) => new(Trouble.Silence, command.Verb);

    private Circumstances ArrivalOfNext(string line, bool isOneOfSeveral)
    {
        var arrival = _followsTelnet ? Circumstances.Telnet : Circumstances.None;
        if (_partialCommand.Length > 0 || line.Length > LongestSingleRead)
            arrival |= Circumstances.Split;
        if (_preliminaries > 0)
            return arrival | Circumstances.DuringTransfer;
        return isOneOfSeveral || _pending.Count > 0 ? arrival | Circumstances.Pipelined : arrival;
    }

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
        _parser.AllowsBareCode = _pending is [{ Verb: "MLST" or "MLSD" or "LANG" }, ..];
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
        if (_pending.Count == 0)
            return reply with { Command = _lastFinal.Command };
        // A command sent during a transfer may be answered before it ends, with a code that no transfer ends in.
        var overtakes = _preliminaries > 0 && _pending.Count > 1 && reply.Code is (>= 200 and <= 225) or 257 or (>= 500 and <= 504);
        var command = _pending[overtakes ? 1 : 0];
        reply = reply with { Command = command };
        if (!reply.IsPreliminary)
        {
            _pending.RemoveAt(overtakes ? 1 : 0);
            _lastFinal = reply;
            if (!overtakes)
                _preliminaries = 0;
            _context.Knowledge.NoteNoHang(SilenceAfter(command));
            _context.History.Answer(reply);
            Answered?.Invoke(reply);
        }
        else if (reply.Code != 110 && ++_preliminaries > 1)
        {
            _context.Report(new Violation($"{command} got a second preliminary reply, \"{reply.Lines[0]}\"") { Rule = ReplyRules.OneMark });
            if (_preliminaries > MaxPreliminaryReplies)
            {
                throw new ViolationException($"{command} got preliminary replies without end")
                {
                    Symptom = new FtpSymptom(Trouble.EndlessReply),
                };
            }
        }

        return reply;
    }

    private async Task LingerAsync(FtpReply reply)
    {
        var verb = reply.Command.Verb;
        // After these the next bytes belong to TLS.
        var handsOver = reply.IsSuccess && verb is "AUTH" or "CCC" or "REIN" && (verb == "AUTH" || Tls is not null);
        if (handsOver || verb == "QUIT" || !(_context.IsCareful || _context.Knowledge.ExtraReplies.Contains(DoubleReply)))
            return;
        var found = DiscardExtraReplies(isCertain: true);
        while (!found && !IsClosed && await _context.EndsWithinAsync(Arrival, ExtraReplyWait))
            found = DiscardExtraReplies(isCertain: true);
    }

    private bool DiscardExtraReplies(bool isCertain)
    {
        var found = false;
        while (Parse() is { } extra)
        {
            // 421 may come at any time (RFC 959 section 4.2), and its hang-up is noticed where it matters.
            if (extra.Code == 421 || IsUnjudged || _hasSplitALine)
                continue;
            found = true;
            var rule = ReplyRules.OneFinalReply(_lastFinal.Command.Verb);
            if (!isCertain)
            {
                _context.OutOfStep ??= extra.Lines[0];
                continue;
            }

            _context.Knowledge.ExtraReplies.Add(DoubleReply);
            _context.Report(
                new Violation(
                    $"{_lastFinal.Command} got a further reply after its final one, \"{extra.Lines[0]}\", which puts clients out of step"
                )
                {
                    Rule = rule,
                    Symptom = FtpSymptom.ExtraReply(extra.Lines[0]),
                }
            );
        }

        return found;
    }

    private void Hear(string line)
    {
        // Until it has had the password, a server can only use the same word by chance.
        if (!_hasSentPassword)
            _context.Conversation.NotePublic(line);
        _context.Conversation.Add($"{_label}<", line);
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
