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
    private CancellationToken _cancellation;
    private IListener? _passive;
    private IPEndPoint? _active;
    private bool _hasHeardCommand;
    private bool _hasLeft;

    /// <summary>How long the client may be silent, once it has connected.</summary>
    public TimeSpan Timeout { get; init; } = DefaultTimeout;

    /// <summary>Makes the text of a mismatch printable, without the password that the client sent.</summary>
    public string Clean(string text) => new Conversation(new SecretMask(_values.GetValueOrDefault(Transcript.Password))).Clean(text);

    /// <summary>Returns the first difference, or null if the client kept to the transcript.</summary>
    public async Task<Mismatch?> PlayAsync(IListener listener, CancellationToken cancellation)
    {
        _cancellation = cancellation;
        var turns = transcript.Turns;
        for (var start = 0; start < turns.Count;)
        {
            var session = turns.Skip(start).TakeWhile((turn, index) => index == 0 || turn.Command is not null).ToList();
            _hasHeardCommand = false;
            _hasLeft = false;
            try
            {
                using var client =
                    start == 0
                        ? await listener.AcceptAsync(cancellation)
                        : await TimedAsync(session[0].Line, "no further connection came", listener.AcceptAsync);
                await PlaySessionAsync(client, session);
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
                ForgetDataPort();
            }
        }

        return null;
    }

    private async Task PlaySessionAsync(Connection client, List<Turn> session)
    {
        var lines = new LineReader(client);
        _values["address"] = $"{client.LocalEndPoint.Address}";
        _values["h1,h2,h3,h4"] = DataChannel.Commas(client.LocalEndPoint.Address);
        if (session[0].Entries.Count == 0)
            await SayAsync(client, "220 Ready.\r\n");
        foreach (var turn in session)
        {
            if (turn.Command is not null && !await ExpectAsync(client, lines, turn))
                return;
            if (!await AnswerAsync(client, turn))
                return;
        }

        if (session[^1].Verb != "QUIT")
            await ExpectAsync(client, lines, null);
    }

    /// <summary>Reads a turn's command, or for null the end of the session. Returns false if the client has left when it may.</summary>
    private async Task<bool> ExpectAsync(Connection client, LineReader lines, Turn? turn)
    {
        var at = turn?.Line ?? transcript.Turns.Max(last => last.Entries.Count > 0 ? last.Entries[^1].Line : last.Line);
        var expected = turn is null ? "the end of the conversation" : $"\"{turn.Command}\"";
        while (true)
        {
            var line = await TimedAsync<string?>(at, $"the client fell silent; expected {expected}", token => new(lines.ReadAsync(token)));
            if (line is null)
            {
                _hasLeft = true;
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

            if (command.Verb == "QUIT" && turn is null)
            {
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
