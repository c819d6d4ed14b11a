using Conformance.Apps.Text;
using Conformance.Harness.Probes;
using Conformance.Harness.Running;
using Conformance.Harness.Steps;

namespace Conformance.Harness.Transcripts;

/// <summary>Plays the client's side of a transcript to a server, and compares what comes back.</summary>
internal sealed class Replay
{
    private readonly FtpLab _lab;
    private readonly Transcript _transcript;
    private readonly ReplayOptions _options;
    private readonly Dictionary<string, string> _values;
    private readonly ReplayStage _stage;

    /// <summary>With --update: the lines that replace the replies and data of each exchange that differed.</summary>
    private readonly Dictionary<Exchange, List<string>> _accepted = [];
    private FtpProbe? _probe;
    private bool _isLoggedIn;

    public Replay(FtpLab lab, Transcript transcript, ReplayOptions options)
    {
        (_lab, _transcript, _options) = (lab, transcript, options);
        _values = new()
        {
            [Transcript.User] = lab.Context.Site.User,
            [Transcript.Password] = lab.Context.Site.Password,
            [Transcript.WrongPassword] = "not-the-one",
        };
        _stage = new ReplayStage(lab, transcript, _values);
    }

    private FtpProbe Probe => _probe!;

    /// <exception cref="Mismatch">At the first difference.</exception>
    public async Task RunAsync()
    {
        await _stage.PrepareAsync();
        var exchanges = _transcript.Exchanges;
        for (var i = 0; i < exchanges.Count; i++)
        {
            try
            {
                await PlayAsync(exchanges[i], exchanges.Skip(i + 1).TakeWhile(later => later.Command is not null));
            }
            catch (ViolationException violation) when (violation is not Mismatch)
            {
                throw new Mismatch(_transcript, exchanges[i].Line, violation.Message)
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

    private async Task PlayAsync(Exchange exchange, IEnumerable<Exchange> restOfSession)
    {
        if (exchange.Command is null)
        {
            await ConnectAsync(exchange, logsIn: restOfSession.Any(later => later.Verb == "USER"));
            return;
        }

        // The server has asked for no password.
        if (exchange.Verb == "PASS" && _isLoggedIn && exchange.Final?.Code < 300)
            return;
        var line = _stage.Localize(exchange.Command.Render(_values), Probe.Directory);
        if (line.AsSpan().ContainsAny('\r', '\n'))
            throw new Mismatch(_transcript, exchange.Line, "a captured value has a line end in it, so it cannot go into a command");
        if (Transcript.IsTransfer(exchange.Verb))
        {
            await TransferAsync(exchange, line, aborts: restOfSession.FirstOrDefault()?.Verb == "ABOR");
            return;
        }

        FtpReply reply;
        try
        {
            reply = await SendAsync(exchange, line);
        }
        catch (HangUpException) when (exchange.Final is null && (exchange.Has(Act.Close) || exchange.Has(Act.Reset)))
        {
            return;
        }

        if (exchange.Verb == "USER")
        {
            // Whether a password is needed is the account's business, so 230 and 331 both agree with a login that works.
            _isLoggedIn = false;
            if (reply.Code == 331 && exchange.Final?.Code == 230)
                reply = await Probe.SendAsync($"PASS {_values[Transcript.Password]}");
            if (reply.IsSuccess && exchange.Final?.Code == 331)
                exchange = exchange with { Entries = [] };
        }

        Judge(exchange, null, reply, null);
        if (exchange.Verb == "AUTH" && reply.Code == 234)
            await Probe.StartTlsAsync();
        if (exchange.Verb is "USER" or "PASS" or "ACCT" && reply.IsSuccess && !_isLoggedIn)
            await ArriveAsync();
    }

    private Task<FtpReply> SendAsync(Exchange exchange, string line)
    {
        // ABOR has gone out already, with the transfer that it stops.
        if (Probe.Transfer?.Interleaved.TryDequeue(out var early) == true)
            return Task.FromResult(early!);
        if (Probe.Control.Owed.Count > 0)
            return Probe.Control.ReadFinalAsync();
        var listens =
            exchange.Verb is "PORT" or "EPRT"
            && (exchange.Command!.Uses("port") || exchange.Command.Uses("p1,p2") || exchange.Final?.Code < 400);
        if (exchange.Verb is "PORT" or "EPRT" && !listens)
            return Probe.SendAsync(line);
        // IPv6 has only the extended command.
        var isIpv6 = DataChannel.ProtocolOf(Probe.OwnAddress) == 2;
        return listens ? Probe.PrepareDataAsync(isIpv6 ? "EPRT" : exchange.Verb)
            : FtpProbe.SetsUpData(line) ? Probe.PrepareDataAsync(line)
            : Probe.SendAsync(line);
    }

    private async Task ConnectAsync(Exchange exchange, bool logsIn)
    {
        (_probe, _isLoggedIn) = (await _lab.ConnectAsync(), false);
        (_values["address"], _values["h1,h2,h3,h4"]) = ($"{Probe.OwnAddress}", DataChannel.Commas(Probe.OwnAddress));
        Judge(exchange, null, Probe.Greeting!, null);
        if (logsIn)
            return;
        (await Probe.LogInAsync()).RequireSuccess();
        await ArriveAsync();
    }

    private async Task ArriveAsync()
    {
        _isLoggedIn = true;
        if (_lab.Context.Site.Url.Security != FtpSecurity.None)
            await Probe.ProtectDataAsync();
        await _stage.EnterAsync(Probe);
    }

    private async Task TransferAsync(Exchange exchange, string line, bool aborts)
    {
        // A transcript that shows a transfer being refused for want of a data connection must not be given one.
        if (Probe.Prepared is null && exchange is { Preliminary: null, Final.Code: 425 or 503 or 530 })
        {
            Judge(exchange, null, await Probe.SendAsync(line), null);
            return;
        }

        var data = exchange.RenderData(new Dictionary<string, string>(_values));
        var transfer = await Probe.StartTransferAsync(
            line,
            exchange.Data is [{ Text.IsAnything: true }] ? long.MaxValue : data.Length + ProbeTransfer.DefaultLimit
        );
        if (Transcript.IsUpload(exchange.Verb))
            await transfer.WriteAsync(_lab.ForUpload(Content.Of(data)), Pace.ForUpload(data.Length));
        if (exchange.Has(Act.Abandon))
        {
            if (!Transcript.IsUpload(exchange.Verb))
                await transfer.ReadAsync(Pace.Full, data.Length);
            if (aborts)
                await Probe.WriteLineAsync("ABOR");
            transfer.CloseData(reset: false);
        }

        var final = await transfer.FinishAsync(Pace.Full);
        Judge(exchange, transfer.Preliminary, final, Transcript.IsUpload(exchange.Verb) ? null : transfer.Data);
    }

    private void Judge(Exchange exchange, FtpReply? preliminary, FtpReply final, ReceivedData? data)
    {
        (preliminary, final) = (preliminary is null ? null : _stage.Delocalize(preliminary), _stage.Delocalize(final));
        var download =
            data is null ? null
            : Transcript.IsListing(exchange.Verb) ? _stage.Delocalize(data)
            : data.Bytes.ToArray();
        if (Difference(exchange, preliminary, final, download) is not { } mismatch)
            return;
        mismatch.IsTransient = final.Code is 421 or 425;
        if (_options.Update is null || mismatch.IsTransient)
            throw mismatch;

        var writer = new TranscriptWriter(_values.Where(value => value.Key is not ("address" or "h1,h2,h3,h4")));
        // An upload is what the client sends, so it stays as it is written.
        var lines =
            download is null ? exchange.Data.Select(entry => _transcript.Lines[entry.Line - 1])
            : preliminary is null ? []
            : writer.DataLines(exchange.Verb, download.Length > Transcript.MaxData ? null : download);
        _accepted[exchange] =
        [
            .. preliminary is null ? [] : Kept(exchange.Preliminary, preliminary, writer),
            .. lines,
            .. Kept(exchange.Final, final, writer),
        ];
    }

    /// <summary>A reply that still agrees keeps the patterns that it was written with.</summary>
    private IEnumerable<string> Kept(ReplyEntry? expected, FtpReply actual, TranscriptWriter writer) =>
        expected is not null && ReplyComparison.Agrees(expected, actual, _values, _options.Exact)
            ? expected.Lines.Select(line => _transcript.Lines[line - 1])
            : writer.ReplyLines(actual);

    private Mismatch? Difference(Exchange exchange, FtpReply? preliminary, FtpReply final, byte[]? download)
    {
        if (
            preliminary is not null
            && exchange.Preliminary is { } announcement
            && !ReplyComparison.Agrees(announcement, preliminary, _values, _options.Exact)
        )
        {
            return ReplyMismatch(announcement, preliminary);
        }
        // Whether an abandoned transfer had already ended is a matter of timing.
        var isAbandoned = exchange.Has(Act.Abandon) && preliminary is not null;
        if (exchange.Final is { } conclusion && !isAbandoned && !ReplyComparison.Agrees(conclusion, final, _values, _options.Exact))
            return ReplyMismatch(preliminary is null && final.IsRefusal ? exchange.Preliminary ?? conclusion : conclusion, final);
        if (download is null || (final.IsRefusal && !isAbandoned))
            return null;
        var comparison = new DataComparison(_transcript, exchange, _values);
        return Transcript.IsListing(exchange.Verb) && !_options.Exact && !isAbandoned
            ? comparison.OfNames(WireText.Decode(download))
            : comparison.OfContent(download, $"{final.Command} brought", isPrefix: isAbandoned);
    }

    private Mismatch ReplyMismatch(ReplyEntry expected, FtpReply actual) =>
        new(_transcript, expected.Line, $"{actual}; expected \"{_transcript.Quote(expected.Line)[1..].TrimStart()}\"")
        {
            Diff = Mismatch.Between(_transcript, expected.Lines, actual.Lines.Select(line => $"< {Template.Escape(line)}")),
        };

    private string Updated()
    {
        var lines = _transcript.Lines.Select(line => (IEnumerable<string>)[line]).ToArray();
        foreach (var (exchange, replacement) in _accepted)
        {
            var old = exchange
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
