using System.Net;
using Conformance.Apps.Text;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Ftp.Transcripts;

/// <summary>Plays the server's side of a transcript, on the OS's sockets or in a simulation, and notices when the client strays.</summary>
internal sealed class MockServer(Transcript transcript, INetwork network, TimeProvider clock)
{
    /// <summary>This is long enough for a person who types the client's commands by hand.</summary>
    public static readonly TimeSpan DefaultTimeout = TimeSpan.FromSeconds(30);

    // This is long enough for the client to read the first piece of a split reply on its own.
    private static readonly TimeSpan SplitGap = TimeSpan.FromMilliseconds(50);

    private readonly Dictionary<string, string> _values = [];

    /// <summary>Control connections that the client kept open when it made the next one.</summary>
    private readonly List<Connection> _keptOpen = [];
    private CancellationToken _cancellation;
    private MockGaps? _gaps;
    private Task<Connection>? _nextClient;
    private IListener? _passive;
    private IPEndPoint? _active;
    private bool _hasHeardCommand;
    private bool _hasLeft;

    /// <summary>How long the client may be silent, once it has connected.</summary>
    public TimeSpan Timeout { get; init; } = DefaultTimeout;

    /// <summary>The mock supplies a login or a PASV that the transcript leaves out, and lets connections overlap.</summary>
    public bool FillsGaps { get; init; }

    /// <summary>Makes the text of a mismatch printable, without the password that the client sent.</summary>
    public string Clean(string text) => new Conversation(new SecretMask(_values.GetValueOrDefault(Transcript.Password))).Clean(text);

    /// <summary>Returns the first difference, or null if the client kept to the transcript.</summary>
    public async Task<Mismatch?> PlayAsync(IListener listener, CancellationToken cancellation)
    {
        _cancellation = cancellation;
        try
        {
            return await PlaySessionsAsync(listener);
        }
        finally
        {
            _keptOpen.ForEach(connection => connection.Dispose());
        }
    }

    private async Task<Mismatch?> PlaySessionsAsync(IListener listener)
    {
        var turns = transcript.Turns;
        for (var start = 0; start < turns.Count;)
        {
            var session = turns.Skip(start).TakeWhile((turn, index) => index == 0 || turn.Command is not null).ToList();
            _hasHeardCommand = false;
            _hasLeft = false;
            Connection? client = null;
            try
            {
                client =
                    start == 0 && _nextClient is null
                        ? await listener.AcceptAsync(_cancellation)
                        : await TimedAsync(session[0].Line, "no further connection came", token => AcceptNextAsync(listener, token));
                if (await PlaySessionAsync(client, session, FillsGaps && start + session.Count < turns.Count ? listener : null))
                {
                    _keptOpen.Add(client);
                    client = null;
                }

                start += session.Count;
            }
            catch (Mismatch mismatch)
            {
                // A connection that ends without a command is only somebody checking that the port is open.
                if (_hasHeardCommand || !_hasLeft)
                    return mismatch;
            }
            finally
            {
                client?.Dispose();
                ForgetDataPort();
            }
        }

        return null;
    }

    private async ValueTask<Connection> AcceptNextAsync(IListener listener, CancellationToken cancellation)
    {
        if (_nextClient is null)
            return await listener.AcceptAsync(cancellation);
        var client = await _nextClient.WaitAsync(cancellation);
        _nextClient = null;
        return client;
    }

    /// <summary>Returns true if the client has made its next connection, to <paramref name="listener"/>, without ending this one.</summary>
    private async Task<bool> PlaySessionAsync(Connection client, List<Turn> session, IListener? listener)
    {
        _gaps = FillsGaps ? new MockGaps(session) : null;
        var lines = new LineReader(client);
        _values["address"] = $"{client.LocalEndPoint.Address}";
        _values["h1,h2,h3,h4"] = DataChannel.Commas(client.LocalEndPoint.Address);
        if (session[0].Entries.Count == 0)
            await SayAsync(client, "220 Ready.\r\n");
        foreach (var (index, turn) in session.Index())
        {
            if (turn.Command is not null && !await ExpectAsync(client, lines, turn, index))
                return false;
            if (!await AnswerAsync(client, turn))
                return false;
        }

        if (session[^1].Verb == "QUIT")
            return false;
        if (listener is not null)
            _nextClient = listener.AcceptAsync(_cancellation).AsTask();
        await ExpectAsync(client, lines, null, session.Count);
        return _nextClient is { IsCompleted: true } && !_hasLeft;
    }

    /// <summary>Returns null if the client has left, or has turned to its next connection.</summary>
    private async ValueTask<string?> ReadCommandAsync(LineReader lines, CancellationToken cancellation)
    {
        var reading = lines.ReadAsync(cancellation);
        if (_nextClient is not null && await Task.WhenAny(reading, _nextClient) != reading)
            return null;
        var line = await reading;
        _hasLeft = line is null;
        return line;
    }

    /// <summary>Reads a turn's command, or for null the end of the session. Returns false if the client has left when it may.</summary>
    private async Task<bool> ExpectAsync(Connection client, LineReader lines, Turn? turn, int index)
    {
        var at = turn?.Line ?? transcript.Turns.Max(last => last.Entries.Count > 0 ? last.Entries[^1].Line : last.Line);
        var expected = turn is null ? "the end of the conversation" : $"\"{turn.Command}\"";
        while (true)
        {
            var line = await TimedAsync(at, $"the client fell silent; expected {expected}", token => ReadCommandAsync(lines, token));
            if (line is null)
            {
                return turn is null || (turn.Verb == "QUIT" && _hasHeardCommand)
                    ? false
                    : throw new Mismatch(transcript, at, $"the client left; expected {expected}");
            }

            _hasHeardCommand = true;
            var command = SentCommand.FromWire(line);
            if (turn is not null && IsExpected(command, turn))
            {
                NoteActivePort(command, turn, client);
                return true;
            }

            // Recordings leave TLS out, so it is declined here as the recorder declined it.
            if (command.Verb == "AUTH")
            {
                await SayAsync(client, "502 The mock declines TLS.\r\n");
                continue;
            }

            if (_gaps?.TurnFor(command.Verb, index) is { } supplied && IsExpected(command, supplied))
            {
                NoteActivePort(command, supplied, client);
                await AnswerAsync(client, supplied);
                continue;
            }

            if (command.Verb == "QUIT" && turn is null)
            {
                _hasLeft = true;
                await SayAsync(client, "221 Goodbye.\r\n");
                return false;
            }

            await SayAsync(client, "421 That is not in the transcript.\r\n");
            throw new Mismatch(transcript, at, $"the client sent {command}; expected {expected}")
            {
                Diff = Mismatch.Between(transcript, turn is null ? [] : [at], [$"> {command.Shown}"]),
            };
        }
    }

    /// <summary>Whatever address a PORT or EPRT names, the mock connects only to the client itself.</summary>
    private void NoteActivePort(SentCommand command, Turn turn, Connection client)
    {
        if (command.Verb is "PORT" or "EPRT" && turn.Final is not { Code: >= 400 } && DataChannel.PortIn(command) is { } port)
        {
            ForgetDataPort();
            _active = new IPEndPoint(client.RemoteEndPoint.Address, port);
        }
    }

    private bool IsExpected(SentCommand command, Turn turn)
    {
        // Verbs have no case, so the client's is spelt as the transcript spells it.
        var verb = command.Verb == turn.Verb ? turn.Command!.Source[..command.Verb.Length] : command.Verb;
        return turn.Command!.Matches(command.Argument.Length > 0 ? $"{verb} {command.Argument}" : verb, _values)
            || (command.Argument.Length == 0 && turn.Command.Matches($"{verb} ", _values));
    }

    /// <summary>False means that the transcript ends the connection.</summary>
    private async Task<bool> AnswerAsync(Connection client, Turn turn)
    {
        var transfers = Transcript.IsTransfer(turn.Verb) && (turn.Preliminary is not null || turn.Data.Count > 0);
        MockTransfer? transfer = null;
        if (transfers)
            transfer = new MockTransfer(transcript, turn, _values, () => OpenDataAsync(client, turn), this);
        try
        {
            var cut = 0;
            foreach (var entry in turn.Entries)
            {
                if (transfer is not null && entry is ReplyEntry { IsPreliminary: false })
                    await transfer.FinishAsync();
                switch (entry)
                {
                    case ReplyEntry reply:
                        OfferPortFor(reply.Texts, client);
                        await SayAsync(client, string.Concat(reply.Render(_values).Select(line => $"{line}\r\n")), cut);
                        cut = 0;
                        break;
                    case RawEntry raw:
                        OfferPortFor([raw.Text], client);
                        await SayAsync(client, raw.Text.Render(_values));
                        break;
                    case ActEntry { Act: Act.Split } split:
                        cut = split.Amount;
                        break;
                    case ActEntry { Act: Act.Delay } delay:
                        await clock.DelayAsync(TimeSpan.FromMilliseconds(delay.Amount), _cancellation);
                        break;
                    case ActEntry { Act: Act.Reset }:
                        client.Abort();
                        return false;
                    case ActEntry { Act: Act.Close }:
                        return false;
                    default:
                        if (transfer is not null)
                            await transfer.PlayAsync(entry);
                        break;
                }
            }

            if (transfer is not null)
                await transfer.FinishAsync();
            return true;
        }
        catch (Mismatch)
        {
            await SayAsync(client, "451 That is not in the transcript.\r\n");
            throw;
        }
        finally
        {
            transfer?.Dispose();
        }
    }

    private void OfferPortFor(IEnumerable<Template> texts, Connection client)
    {
        if (!texts.Any(text => text.Uses("port") || text.Uses("p1,p2")))
            return;
        ForgetDataPort();
        _passive = network.Listen(new IPEndPoint(client.LocalEndPoint.Address, 0));
        var port = _passive.LocalEndPoint.Port;
        _values["port"] = $"{port}";
        _values["p1,p2"] = $"{port / 256},{port % 256}";
    }

    private async Task<Connection> OpenDataAsync(Connection client, Turn turn)
    {
        var isArranged = _passive is not null || _active is not null;
        try
        {
            return await TimedAsync(turn.Line, "expected a data connection, but none came up", token => ConnectDataAsync(client, token));
        }
        catch (NetworkException error)
        {
            throw new Mismatch(
                transcript,
                turn.Line,
                isArranged
                    ? $"cannot connect to the client's data port: {error.Message}"
                    : "no PORT or EPRT, and no reply with {port} or {p1,p2}, has arranged a data connection"
            );
        }
        finally
        {
            ForgetDataPort();
        }
    }

    private ValueTask<Connection> ConnectDataAsync(Connection client, CancellationToken cancellation)
    {
        if (_passive is not null)
            return _passive.AcceptAsync(cancellation);
        // RFC 959 section 3.2: the default data port is the client's end of the control connection.
        var remote = _active ?? client.RemoteEndPoint;
        return network.ConnectAsync(remote, new IPEndPoint(client.LocalEndPoint.Address, 0), cancellation);
    }

    private void ForgetDataPort()
    {
        _passive?.Dispose();
        _passive = null;
        _active = null;
    }

    private async Task SayAsync(Connection client, string text, int cut = 0)
    {
        var bytes = WireText.Encode(text);
        try
        {
            cut = Math.Min(cut, bytes.Length);
            await client.WriteAsync(bytes.AsMemory(0, cut), _cancellation);
            if (cut > 0)
                await clock.DelayAsync(SplitGap, _cancellation);
            await client.WriteAsync(bytes.AsMemory(cut), _cancellation);
        }
        catch (NetworkException)
        {
            // The next read finds that the client has gone.
        }
    }

    /// <summary>Waits for the client. If it takes longer than the timeout, that is a mismatch at this line.</summary>
    internal async Task<T> TimedAsync<T>(int line, string complaint, Func<CancellationToken, ValueTask<T>> operation)
    {
        using var deadline = new Deadline(clock, Timeout, _cancellation);
        try
        {
            return await operation(deadline.Token);
        }
        catch (OperationCanceledException) when (deadline.Expired)
        {
            throw new Mismatch(transcript, line, complaint);
        }
    }
}
