using Conformance.Apps.Text;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>Plays the client's side of a transcript to a server, and compares what comes back.</summary>
internal sealed class Replay
{
    private readonly FtpWorld _world;
    private readonly Transcript _transcript;
    private readonly ReplayOptions _options;
    private readonly Dictionary<string, string> _values;
    private readonly ReplayStage _stage;

    /// <summary>With --update, these lines replace the replies and data of each turn that differed.</summary>
    private readonly Dictionary<Turn, List<string>> _accepted = [];
    private FtpProbe? _probe;
    private bool _isLoggedIn;
    private bool _awaitsRecordedAccount;

    public Replay(FtpWorld world, Transcript transcript, ReplayOptions options)
    {
        _world = world;
        _transcript = transcript;
        _options = options;
        _values = new()
        {
            [Transcript.User] = world.Context.Site.User,
            [Transcript.Password] = world.Context.Site.Password,
            [Transcript.WrongPassword] = "not-the-one",
        };
        _stage = new ReplayStage(world, transcript, _values);
    }

    private FtpProbe Probe => _probe!;

    /// <exception cref="Mismatch">At the first difference.</exception>
    public async Task RunAsync()
    {
        await _stage.PrepareAsync();
        var turns = _transcript.Turns;
        for (var i = 0; i < turns.Count; i++)
        {
            try
            {
                await PlayAsync(turns[i], turns.Skip(i + 1).TakeWhile(later => later.Command is not null));
            }
            catch (ViolationException violation) when (violation is not Mismatch)
            {
                throw new Mismatch(_transcript, turns[i].Line, violation.Message)
                {
                    IsTransient = violation.IsTransient,
                    Symptom = violation.IsTransient ? violation.Symptom : null,
                };
            }
        }

        if (_accepted.Count > 0)
            _options.Update!(_transcript, Updated());
        else
            await _stage.CheckUploadsAsync();
    }

    private async Task PlayAsync(Turn turn, IEnumerable<Turn> restOfSession)
    {
        if (turn.Command is null)
        {
            await ConnectAsync(turn, logsIn: restOfSession.Any(later => later.Verb == "USER"));
            return;
        }

        // The server has asked for no password.
        if (turn.Verb == "PASS" && _isLoggedIn && turn.Final?.Code < 300)
            return;
        // Nor for the account that the recorded server wanted.
        if (turn.Verb == "ACCT" && _isLoggedIn && _awaitsRecordedAccount)
        {
            _awaitsRecordedAccount = false;
            return;
        }

        var line = _stage.Localize(turn.Command.Render(_values), Probe.Directory);
        // A recording hides the account behind a pattern.
        if (turn is { Verb: "ACCT", Command.Varies: true, Final.Code: < 400 } && _world.Context.Site.Url.Account is { } account)
            line = $"ACCT {account}";
        if (line.AsSpan().ContainsAny('\r', '\n'))
            throw new Mismatch(_transcript, turn.Line, "a captured value has a line end in it, so it cannot go into a command");
        if (Transcript.IsTransfer(turn.Verb))
        {
            await TransferAsync(turn, line, aborts: restOfSession.FirstOrDefault()?.Verb == "ABOR");
            return;
        }

        FtpReply reply;
        try
        {
            reply = await SendAsync(turn, line);
        }
        catch (HangUpException) when (turn.Final is null && (turn.Has(Act.Close) || turn.Has(Act.Reset)))
        {
            return;
        }

        if (turn.Verb == "USER")
        {
            // Whether a password is needed depends on the account, so 230 and 331 both agree with a login that works.
            _isLoggedIn = false;
            if (turn.Final?.Code != 332)
                reply = await Probe.GiveAccountAsync(reply);
            if (reply.Code == 331 && turn.Final?.Code == 230)
                reply = await Probe.SendAsync($"PASS {_values[Transcript.Password]}");
            if (reply.IsSuccess && turn.Final?.Code == 331)
                turn = turn with { Entries = [] };
        }

        // The same goes for whether an account is needed.
        if (turn.Verb is "USER" or "PASS" && turn.Final?.Code is not (null or 332 or >= 400))
            reply = await Probe.GiveAccountAsync(reply);
        _awaitsRecordedAccount = turn.Verb is "USER" or "PASS" && turn.Final?.Code == 332 && reply.IsSuccess;
        if (_awaitsRecordedAccount)
            turn = turn with { Entries = [] };

        Compare(turn, null, reply, null);
        if (turn.Verb == "AUTH" && reply.Code == 234)
            await Probe.StartTlsAsync();
        if (turn.Verb is "USER" or "PASS" or "ACCT" && reply.IsSuccess && !_isLoggedIn)
            await AfterLoginAsync();
    }

    private Task<FtpReply> SendAsync(Turn turn, string line)
    {
        // ABOR has gone out already, with the transfer that it stops.
        if (Probe.Transfer?.Interleaved.TryDequeue(out var early) == true)
            return Task.FromResult(early!);
        if (Probe.Control.Pending.Count > 0)
            return Probe.Control.ReadFinalAsync();
        if (turn.Verb is not ("PORT" or "EPRT"))
            return FtpProbe.SetsUpData(line) ? Probe.PrepareDataAsync(line) : Probe.SendAsync(line);

        // A fixed address that the server is expected to refuse is sent as it is written.
        var listens = turn.Command!.Uses("port") || turn.Command.Uses("p1,p2") || turn.Final?.Code < 400;
        if (!listens)
            return Probe.SendAsync(line);
        // IPv6 has only the extended command.
        var isIpv6 = DataChannel.ProtocolOf(Probe.OwnAddress) == 2;
        return Probe.PrepareDataAsync(isIpv6 ? "EPRT" : turn.Verb);
    }

    private async Task ConnectAsync(Turn turn, bool logsIn)
    {
        _probe = await _world.ConnectAsync();
        _isLoggedIn = false;
        _values["address"] = $"{Probe.OwnAddress}";
        _values["h1,h2,h3,h4"] = DataChannel.Commas(Probe.OwnAddress);
        Compare(turn, null, Probe.Greeting!, null);
        if (logsIn)
            return;
        (await Probe.LogInAsync()).RequireSuccess();
        await AfterLoginAsync();
    }

    private async Task AfterLoginAsync()
    {
        _isLoggedIn = true;
        if (_world.Context.Site.Url.Security != FtpSecurity.None)
            await Probe.ProtectDataAsync();
        await _stage.EnterAsync(Probe);
    }

    private async Task TransferAsync(Turn turn, string line, bool aborts)
    {
        // A transcript that shows a transfer being refused for want of a data connection must not be given one.
        if (Probe.Prepared is null && turn is { Preliminary: null, Final.Code: 425 or 503 or 530 })
        {
            Compare(turn, null, await Probe.SendAsync(line), null);
            return;
        }

        var data = turn.RenderData(new Dictionary<string, string>(_values));
        var limit = turn.AllowsAnyData ? long.MaxValue : data.Length + ProbeTransfer.DefaultLimit;
        var transfer = await Probe.StartTransferAsync(line, limit);
        if (Transcript.IsUpload(turn.Verb))
            await transfer.WriteAsync(_world.ForUpload(Content.Of(data)), Pace.ForUpload(data.Length));
        if (turn.Has(Act.Abandon))
        {
            if (!Transcript.IsUpload(turn.Verb))
                await transfer.ReadAsync(Pace.Full, data.Length);
            if (aborts)
                await Probe.WriteLineAsync("ABOR");
            transfer.CloseData(reset: false);
        }

        var final = await transfer.FinishAsync(Pace.Full);
        Compare(turn, transfer.Preliminary, final, Transcript.IsUpload(turn.Verb) ? null : transfer.Data);
    }

    private void Compare(Turn turn, FtpReply? preliminary, FtpReply final, ReceivedData? data)
    {
        if (preliminary is not null)
            preliminary = _stage.Delocalize(preliminary);
        final = _stage.Delocalize(final);
        byte[]? download = null;
        if (data is not null)
            download = Transcript.IsListing(turn.Verb) ? _stage.Delocalize(data) : data.Bytes.ToArray();
        if (Difference(turn, preliminary, final, download) is not { } mismatch)
            return;
        if (final.Code is 421 or 425)
            throw new Mismatch(_transcript, mismatch.Line, mismatch.Problem) { Diff = mismatch.Diff, IsTransient = true };
        if (_options.Update is null)
            throw mismatch;
        _accepted[turn] = LinesFor(turn, preliminary, final, download);
    }

    /// <summary>The transcript's lines for what the server really did in a turn.</summary>
    private List<string> LinesFor(Turn turn, FtpReply? preliminary, FtpReply final, byte[]? download)
    {
        var writer = new TranscriptWriter(_values.Where(value => value.Key is not ("address" or "h1,h2,h3,h4")));
        IEnumerable<string> dataLines = [];
        // An upload is what the client sends, so it stays as it is written.
        if (download is null)
            dataLines = turn.Data.Select(entry => _transcript.Lines[entry.Line - 1]);
        else if (preliminary is not null)
            dataLines = writer.DataLines(turn.Verb, download.Length > Transcript.MaxData ? null : download);

        var lines = new List<string>();
        if (preliminary is not null)
            lines.AddRange(ReplyLines(turn.Preliminary, preliminary, writer));
        lines.AddRange(dataLines);
        lines.AddRange(ReplyLines(turn.Final, final, writer));
        return lines;
    }

    /// <summary>A reply that still agrees keeps the patterns that it was written with.</summary>
    private IEnumerable<string> ReplyLines(ReplyEntry? expected, FtpReply actual, TranscriptWriter writer)
    {
        if (expected is not null && Agrees(expected, actual))
            return expected.Lines.Select(line => _transcript.Lines[line - 1]);
        return writer.ReplyLines(actual);
    }

    private bool Agrees(ReplyEntry expected, FtpReply actual) => ReplyComparison.Agrees(expected, actual, _values, _options.Exact);

    private Mismatch? Difference(Turn turn, FtpReply? preliminary, FtpReply final, byte[]? download)
    {
        if (preliminary is not null && turn.Preliminary is { } announcement && !Agrees(announcement, preliminary))
            return ReplyMismatch(announcement, preliminary);
        // Whether an abandoned transfer had already ended is a matter of timing.
        var isAbandoned = turn.Has(Act.Abandon) && preliminary is not null;
        if (turn.Final is { } conclusion && !isAbandoned && !Agrees(conclusion, final))
        {
            // A transfer that is refused outright first differs at the line of its preliminary reply.
            if (preliminary is null && final.IsRefusal && turn.Preliminary is not null)
                return ReplyMismatch(turn.Preliminary, final);
            return ReplyMismatch(conclusion, final);
        }
        if (download is null || (final.IsRefusal && !isAbandoned))
            return null;
        var comparison = new DataComparison(_transcript, turn, _values);
        if (Transcript.IsListing(turn.Verb) && !_options.Exact && !isAbandoned)
            return comparison.OfNames(WireText.Decode(download));
        return comparison.OfContent(download, $"{final.Command} brought", isPrefix: isAbandoned);
    }

    private Mismatch ReplyMismatch(ReplyEntry expected, FtpReply actual) =>
        new(_transcript, expected.Line, $"{actual}; expected \"{_transcript.Quote(expected.Line)[1..].TrimStart()}\"")
        {
            Diff = Mismatch.Between(_transcript, expected.Lines, actual.Lines.Select(line => $"< {Template.Escape(line)}")),
        };

    private string Updated()
    {
        var lines = _transcript.Lines.Select(line => (IEnumerable<string>)[line]).ToArray();
        foreach (var (turn, replacement) in _accepted)
        {
            var old = turn
                .Entries.SelectMany(entry =>
                    entry switch
                    {
                        ReplyEntry reply => reply.Lines,
                        DataEntry => [entry.Line],
                        _ => [],
                    }
                )
                .ToList();
            old.ForEach(line => lines[line - 1] = []);
            lines[old[0] - 1] = replacement;
        }

        return string.Join('\n', lines.SelectMany(line => line));
    }
}
