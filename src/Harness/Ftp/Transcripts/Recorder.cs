using System.Net;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Text;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>
/// A proxy between one client and a server. It stands in for each to the other in PASV, EPSV, PORT and EPRT, to see the data too.
/// </summary>
internal sealed class Recorder(FtpSite site, Action<string> tell) : IDisposable
{
    // Data may still be on its way to the client when the control connection ends, so the relays get this long to finish.
    private static readonly TimeSpan DrainTime = TimeSpan.FromSeconds(5);

    private readonly List<(RecordedTurn Turn, DataRelay? Relay)> _log = [];
    private readonly List<DataRelay> _relays = [];
    private DataRelay? _nextRelay;

    /// <summary>How many more bytes of data the transcript can hold.</summary>
    private long _room = Transcript.MaxData;

    /// <summary>What the first client that sends a command says and hears. Cancelling ends the recording early.</summary>
    /// <exception cref="InputException">The server cannot be reached.</exception>
    public async Task<IReadOnlyList<RecordedTurn>> RecordAsync(IListener listener, CancellationToken cancellation)
    {
        try
        {
            // A connection without a command is only somebody checking that the port is open.
            while (_log.Count < 2)
            {
                using var client = await listener.AcceptAsync(cancellation);
                using var server = await CallServerAsync(client, cancellation);
                _log.Clear();
                _log.Add((new RecordedTurn(null), null));
                await RelayAsync(client, server, cancellation);
            }

            _nextRelay?.Dispose();
            await site.Clock.EndsWithinAsync(Task.WhenAll(_relays.Select(relay => relay.Done)), DrainTime, cancellation);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // What has been seen so far is still worth having.
        }

        return _log.ConvertAll(entry => Complete(entry.Turn, entry.Relay));
    }

    public void Dispose() => _relays.ForEach(relay => relay.Dispose());

    private RecordedTurn Complete(RecordedTurn turn, DataRelay? relay)
    {
        turn.Data = relay?.Data;
        turn.IsAbandoned |= relay?.ClientLeftEarly == true && !Transcript.IsUpload(turn.Verb);
        if (relay is not null && turn.Data is null)
        {
            turn.Remark = $"The data of this {turn.Verb} is left out, because a transcript holds at most {Transcript.MaxData >> 20} MiB.";
            tell(turn.Remark);
        }

        return turn;
    }

    private async Task<ControlConnection> CallServerAsync(Connection client, CancellationToken cancellation)
    {
        var context = new ProbeContext(site, new ServerKnowledge(), new Conversation { IsMuted = true }, _ => { })
        {
            Cancellation = cancellation,
        };
        try
        {
            return new ControlConnection(context, await context.TimedAsync(ConnectAsync), "");
        }
        catch (Exception error) when (error is NetworkException or TimeoutException)
        {
            await SayAsync(client, ["421 The recorder cannot reach the server."], cancellation);
            throw new InputException($"{site.Url.Authority}: cannot connect: {error.Message}");
        }
    }

    private async ValueTask<Connection> ConnectAsync(CancellationToken cancellation)
    {
        var addresses = (await site.Network.ResolveAsync(site.Url.Host, cancellation)).OrderBy(DataChannel.ProtocolOf).ToList();
        for (var i = 0; ; i++)
        {
            try
            {
                return await site.Network.ConnectAsync(new IPEndPoint(addresses[i], site.Url.Port), null, cancellation);
            }
            catch (NetworkException) when (i + 1 < addresses.Count)
            {
                // The next address may do.
            }
        }
    }

    private async Task RelayAsync(Connection client, ControlConnection server, CancellationToken cancellation)
    {
        var lines = new LineReader(client);
        var nextLine = lines.ReadAsync(cancellation);
        while (true)
        {
            while (Poll(server) is { } reply)
                await SayAsync(client, Hear(reply, client, server), cancellation);
            if (server.IsClosed)
            {
                _log[^1].Turn.IsHungUp = _log[^1].Turn.Verb != "QUIT";
                return;
            }

            // Commands go one at a time, except that a running transfer can be interrupted.
            var running = RunningTransfer();
            var mayForward = server.Pending.Count == 0 || running is not null;
            if (!nextLine.IsCompleted || !mayForward)
            {
                if (!await WaitForEitherSideAsync(nextLine, server, cancellation))
                    return;
                continue;
            }

            if (await nextLine is not { } line)
            {
                running?.IsAbandoned = true;
                return;
            }

            nextLine = lines.ReadAsync(cancellation);
            if (SentCommand.FromWire(line).Verb == "ABOR")
                running?.IsAbandoned = true;
            await ForwardAsync(line, client, server, cancellation);
        }
    }

    /// <summary>The last transfer, if it has had its preliminary reply but not its final one.</summary>
    private RecordedTurn? RunningTransfer()
    {
        var last = _log.FindLast(entry => Transcript.IsTransfer(entry.Turn.Verb)).Turn;
        return last is { Final: null, Replies.Count: > 0 } ? last : null;
    }

    /// <summary>Returns false if the client has gone and the server's outstanding reply does not come in time.</summary>
    private async Task<bool> WaitForEitherSideAsync(Task<string?> nextLine, ControlConnection server, CancellationToken cancellation)
    {
        var clientHasGone = nextLine is { IsCompletedSuccessfully: true, Result: null };
        var timeLimit = clientHasGone ? site.Timeout : Timeout.InfiniteTimeSpan;
        var news = nextLine.IsCompleted ? server.Arrival : Task.WhenAny(server.Arrival, nextLine);
        return await site.Clock.EndsWithinAsync(news, timeLimit, cancellation);
    }

    private FtpReply? Poll(ControlConnection server)
    {
        try
        {
            return server.Poll();
        }
        catch (ViolationException violation)
        {
            tell($"The recording ends here: {WireText.Printable(violation.Message)}.");
            server.Dispose();
            return null;
        }
    }

    private async Task ForwardAsync(string line, Connection client, ControlConnection server, CancellationToken cancellation)
    {
        var command = SentCommand.FromWire(line);
        if (command.Verb.Length == 0)
            return;
        if (command.Verb == "AUTH")
        {
            tell("The client asked for TLS, which was declined, because it would hide the conversation from the recorder.");
            _log.Add((new RecordedTurn(command) { Remark = "The recorder declined this." }, null));
            await SayAsync(client, ["502 The recorder declines TLS."], cancellation);
            return;
        }

        if (command.Verb is "PORT" or "EPRT")
        {
            var own = server.Connection.LocalEndPoint.Address;
            // Whatever address it names, only the client itself is called.
            if (DataChannel.PortIn(command) is not { } port)
            {
                await SayAsync(client, ["501 The recorder cannot read that address."], cancellation);
                return;
            }

            var relay = NewRelay(
                own,
                server.Connection.RemoteEndPoint.Address,
                new IPEndPoint(client.RemoteEndPoint.Address, port),
                clientCalls: false
            );
            line = DataChannel.ActiveCommand(DataChannel.ProtocolOf(own) == 1 ? command.Verb : "EPRT", relay.EndPoint);
        }

        await server.WriteAsync($"{line}\r\n");
        _log.Add((new RecordedTurn(command), Transcript.IsTransfer(command.Verb) ? _nextRelay : null));
    }

    /// <summary>Notes a reply, and returns the lines to pass on.</summary>
    private IReadOnlyList<string> Hear(FtpReply reply, Connection client, ControlConnection server)
    {
        var index = _log.FindIndex(entry =>
            entry.Turn is { Final: null, Verb: not "AUTH" }
            && (entry.Turn.Command?.Verb ?? SentCommand.Connecting.Verb) == reply.Command.Verb
        );
        var (turn, relay) = _log[index < 0 ? ^1 : index];
        turn.Replies.Add(reply);
        if (relay is not null && relay == _nextRelay && !reply.IsRefusal)
            _nextRelay = null;
        if (turn.Verb is not ("PASV" or "EPSV") || !reply.IsSuccess || DataChannel.ParseOffer(reply) is not { } offer)
            return reply.Lines;

        var own = NewRelay(
            client.LocalEndPoint.Address,
            client.RemoteEndPoint.Address,
            new IPEndPoint(server.Connection.RemoteEndPoint.Address, offer.Port),
            clientCalls: true
        ).EndPoint;
        return turn.Verb == "PASV"
            ? [$"227 Entering Passive Mode ({DataChannel.HostPort(own)})."]
            : [$"229 Entering Extended Passive Mode (|||{own.Port}|)"];
    }

    private DataRelay NewRelay(IPAddress own, IPAddress caller, IPEndPoint callee, bool clientCalls)
    {
        _nextRelay?.Dispose();
        _nextRelay = new DataRelay(site.Network, own, caller, callee, clientCalls, bytes => Interlocked.Add(ref _room, -bytes) >= 0);
        _relays.Add(_nextRelay);
        return _nextRelay;
    }

    private static async Task SayAsync(Connection client, IEnumerable<string> lines, CancellationToken cancellation)
    {
        try
        {
            await client.WriteAsync(WireText.Encode(string.Concat(lines.Select(line => $"{line}\r\n"))), cancellation);
        }
        catch (NetworkException)
        {
            // The next read finds that the client has gone.
        }
    }
}
