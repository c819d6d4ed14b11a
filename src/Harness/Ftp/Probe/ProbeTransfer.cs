using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Tls;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>One transfer command and its data connection. It listens to the control connection whenever it waits for data.</summary>
internal sealed class ProbeTransfer(ProbeContext context, ControlConnection control, DataChannel channel, bool isProtected) : IDisposable
{
    public const long DefaultLimit = 16 << 20;

    // How long data may still trickle in after the server has said that the transfer failed.
    private static readonly TimeSpan AfterFailure = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan StrangersWait = TimeSpan.FromSeconds(1);

    private SentCommand _command = SentCommand.Connecting;
    private Connection? _connection;
    private ProbeTls? _tls;
    private Conversation.Line? _logged;
    private bool _dataEnded;
    private bool _wasReset;
    private bool _wasGivenUp;
    private TimeSpan _timeWriting;

    public FtpReply? Preliminary { get; private set; }

    public FtpReply? Final { get; private set; }

    /// <summary>The last reply so far.</summary>
    public FtpReply Reply => Final ?? Preliminary!;

    /// <summary>Replies to other commands that came while the transfer ran.</summary>
    public Queue<FtpReply> Interleaved { get; } = new();

    public bool IsActive => channel.IsActive;

    public ReceivedData Data { get; } = new();

    /// <summary>Null without TLS.</summary>
    public bool? SawCloseNotify => _tls?.PeerSentCloseNotify;

    /// <summary>A download longer than this is taken to be endless.</summary>
    public long Limit { get; init; } = DefaultLimit;

    private Stream Stream => _tls ?? (Stream)_connection!;

    private FtpSymptom Stalled => new(channel.IsActive ? Trouble.ActiveStall : Trouble.PassiveStall, _command.Verb);

    private bool IsOpen => _connection is not null && !_dataEnded;

    /// <summary>Sends the command and waits for its first reply and, if that is positive, for the data connection.</summary>
    public async Task StartAsync(string command, TimeSpan connectAfter)
    {
        await control.WriteAsync($"{command}\r\n");
        _command = control.Pending.Last();
        if (connectAfter > TimeSpan.Zero)
        {
            await context.DelayAsync(connectAfter);
            Take(control.Poll());
        }

        if (Final is null)
            await channel.ConnectAsync();
        while (Reply is null)
            Take(await control.ReadAsync());
        if (Final is { IsSuccess: false })
            return;

        var arriving = channel.EstablishedAsync();
        if (!await AwaitDataAsync(arriving, "the server did not connect to our data port") || (_connection = await arriving) is null)
            return;
        if (isProtected && Preliminary is not null)
            await SecureAsync(_connection);
    }

    /// <summary>
    /// Like a download over a stranger's connection, but a server that keeps waiting for the real client is not waited for.
    /// </summary>
    public async Task EavesdropAsync(INetwork network, System.Net.IPAddress stranger, string command)
    {
        try
        {
            await channel.ConnectAsync(network, stranger);
        }
        catch (ViolationException)
        {
            // Keeping the stranger out is the best that a server can do.
            return;
        }

        _connection = await channel.EstablishedAsync();
        await control.WriteAsync($"{command}\r\n");
        var buffer = new byte[ReceivedData.Shown];
        var reading = ReadSomeAsync(buffer);
        if (await context.EndsWithinAsync(reading, StrangersWait))
            Data.Append(buffer.AsSpan(0, await reading));
        if (Data.Length > 0)
            context.Conversation.Add("<<", $"{Data}");
    }

    /// <summary>Reads until <paramref name="count"/> bytes in all have come, or the data ends.</summary>
    public async Task ReadAsync(Pace pace, long count = long.MaxValue)
    {
        var buffer = new byte[pace.Piece];
        while (IsOpen && Data.Length < count)
        {
            _logged ??= context.Conversation.Add("<<", "");
            var reading = ReadSomeAsync(buffer.AsMemory(0, (int)Math.Min(buffer.Length, count - Data.Length)));
            var length = await AwaitDataAsync(reading, "the server neither sent more data nor closed the data connection")
                ? await reading
                : 0;
            Data.Append(buffer.AsSpan(0, length));
            _dataEnded = length == 0;
            if (Data.Length <= ReceivedData.Shown || _dataEnded || Data.Length >= count)
                _logged.Text = Data.ToString();
            if (Data.Length > Limit)
            {
                throw new ViolationException($"{_command} sent more than {Limit} bytes, far more than there is to send")
                {
                    Symptom = new FtpSymptom(Trouble.EndlessData, _command.Verb),
                };
            }

            if (pace.Rest > TimeSpan.Zero && !_dataEnded)
                await context.DelayAsync(pace.Rest);
        }
    }

    public async Task WriteAsync(Content content, Pace pace)
    {
        if (!IsOpen)
            return;
        context.Conversation.Add(">>", pace == Pace.Full ? $"{content}" : $"{content}, in pieces of {pace.Piece}");
        var start = context.Site.Clock.GetTimestamp();
        foreach (var piece in content.Pieces(pace.Piece))
        {
            var writing = WriteSomeAsync(piece);
            if (!await AwaitDataAsync(writing, "the server stopped reading the data") || !await writing)
            {
                context.Conversation.Note("the server takes no more data");
                _dataEnded = true;
                break;
            }

            if (pace.Rest > TimeSpan.Zero)
                await context.DelayAsync(pace.Rest);
        }

        _timeWriting += context.Site.Clock.GetElapsedTime(start);
    }

    /// <summary>Takes in the replies that have come so far.</summary>
    public void Poll()
    {
        // Asking for the arrival starts a read, which takes in at once what is already there.
        _ = control.Arrival;
        while (Final is null && control.Poll() is { } reply)
            Take(reply);
    }

    /// <summary>Marks the end of an upload.</summary>
    public async Task EndOfDataAsync()
    {
        if (IsOpen && _tls is not null)
            await AwaitDataAsync(WriteSomeAsync(null), "the server stopped reading the data");
        _connection?.ShutdownSend();
        _dataEnded = true;
    }

    /// <summary>Gives up on the data, in good order or with a reset.</summary>
    public void CloseData(bool reset)
    {
        context.Conversation.Note($"the client {(reset ? "resets" : "closes")} the data connection");
        _dataEnded = true;
        context.Resets += reset ? 1 : 0;
        if (reset)
            _connection?.Abort();
        // Without close_notify a server may void the TLS session. It is not awaited, since the server may have stopped reading.
        else if (_tls is not null)
            _ = WriteSomeAsync(null);
        channel.Dispose();
    }

    /// <summary>Reads the rest of a download, and the final reply.</summary>
    public async Task<FtpReply> FinishAsync(Pace pace)
    {
        using var closing = this;
        if (Verbs.IsUpload(_command.Verb))
            await EndOfDataAsync();
        await ReadAsync(pace);
        if (_tls is { PeerSentCloseNotify: true })
            await WriteSomeAsync(null);
        // Some servers wait for our side to close before they reply.
        _connection?.ShutdownSend();

        // Over a slow link, what we wrote last may still be on its way.
        while (Final is null)
            Take(await control.ReadAsync(_timeWriting));
        if (_tls is not null)
            await _tls.CollectTicketAsync(context.Cancellation);
        if (Final.IsSuccess)
            context.Knowledge.NoteNoHang(Stalled);
        if (Final.IsSuccess && Preliminary is null && (_connection is null || _wasGivenUp))
        {
            throw new ViolationException($"{Final}, but there was no transfer")
            {
                Symptom = new FtpSymptom(Trouble.NoTransfer, _command.Verb),
                IsLenient = _command.Verb is "LIST" or "NLST",
            };
        }

        if (Final.IsSuccess && Preliminary is null)
            context.Report(new Violation($"{Final} with no 125 or 150 before it") { Rule = ReplyRules.MarkFirst });
        if (Final.IsSuccess && _wasReset && control.Pending.Count == 0)
        {
            context.Report(
                new Violation($"{Final}, but the data connection ended with a reset, which discards what a client has not yet read")
                {
                    Rule = ReplyRules.OrderlyClose,
                }
            );
        }

        return Final;
    }

    public void Dispose() => channel.Dispose();

    private void Take(FtpReply? reply)
    {
        if (reply is not null && reply.Command != _command)
            Interleaved.Enqueue(reply);
        else if (reply is { IsPreliminary: true })
            Preliminary ??= reply;
        else
            Final ??= reply;
    }

    /// <summary>Waits for an operation on the data connection. False means that the server has given the transfer up.</summary>
    private async Task<bool> AwaitDataAsync(Task operation, string complaint)
    {
        while (!operation.IsCompleted)
        {
            Poll();
            if (Final is null && control.IsClosed)
                await control.ReadAsync();
            if (Final is { IsSuccess: false } || (Final is not null && Preliminary is null))
            {
                _wasGivenUp = !await context.EndsWithinAsync(operation, AfterFailure);
                return !_wasGivenUp;
            }

            if (
                await context.EndsWithinAsync(
                    Final is null ? Task.WhenAny(operation, control.Arrival) : operation,
                    context.PatienceFor(Stalled)
                )
            )
            {
                continue;
            }

            // A firewall in front of us looks the same as a server that never calls.
            var mayBeFirewall =
                channel.IsActive && _connection is null && Final is null && !System.Net.IPAddress.IsLoopback(context.Knowledge.Address);
            throw context.Hung(Stalled, $"{Reply}, and then {complaint} within the timeout", isLenient: mayBeFirewall);
        }

        return true;
    }

    private async Task SecureAsync(Connection connection)
    {
        var handshake = HandshakeAsync(connection);
        if (
            await AwaitDataAsync(handshake, "the server did not finish the TLS handshake on the data connection")
            && await handshake is { } problem
        )
        {
            throw new ViolationException($"{Reply}, but the TLS handshake on the data connection failed: {problem}")
            {
                Symptom = new FtpSymptom(Trouble.DataHandshake),
            };
        }

        _dataEnded = _tls is null;
    }

    private async Task<string?> HandshakeAsync(Connection connection)
    {
        try
        {
            // A server may accept PROT P although the control connection has never had TLS.
            _tls = await (
                control.SessionTls?.ResumeOnAsync(connection, context.PatienceFor(Stalled))
                ?? ProbeTls.ConnectAsync(connection, control.NewTlsSession(), CancellationToken.None)
            );
            return null;
        }
        catch (IOException error)
        {
            return error.Message;
        }
    }

    private async Task<int> ReadSomeAsync(Memory<byte> buffer)
    {
        try
        {
            return await Stream.ReadAsync(buffer);
        }
        catch (IOException)
        {
            _wasReset = true;
            return 0;
        }
    }

    /// <summary>Null stands for TLS's close_notify.</summary>
    private async Task<bool> WriteSomeAsync(ReadOnlyMemory<byte>? piece)
    {
        try
        {
            await (piece is { } bytes ? Stream.WriteAsync(bytes) : _tls!.SendCloseNotifyAsync(CancellationToken.None));
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }
}
