using System.Net.Security;
using System.Security.Authentication;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Server;

/// <summary>One use of a data connection, from the 150 to the final reply, with an ear on the control connection.</summary>
internal sealed class Transfer
{
    private const int MaxDeferred = 1000;

    private readonly FtpSession _session;
    private readonly Deadline _deadline;
    private long _bytes;

    private Transfer(FtpSession session, Deadline deadline) => (_session, _deadline) = (session, deadline);

    /// <summary>The data connection, behind TLS if PROT P is in force.</summary>
    public Stream Stream { get; private set; } = Stream.Null;

    /// <summary>Fires at ABOR, at a hang-up, and when nothing has moved for the idle time.</summary>
    public CancellationToken Cancellation => _deadline.Token;

    /// <summary>Opens the data connection, runs <paramref name="work"/> on it, and returns the final reply.</summary>
    public static async Task<Reply> RunAsync(FtpSession session, string announcement, Func<Transfer, Task> work)
    {
        RequireDataPort(session);
        session.State.RestartOffset = 0;
        await session.Control.SendAsync(new Reply(150, announcement));
        using var abort = CancellationTokenSource.CreateLinkedTokenSource(session.Cancellation);
        using var deadline = new Deadline(session.Host.Clock, session.State.IdleTimeout, abort.Token);
        var transfer = new Transfer(session, deadline);

        // Reading starts first, so that an ABOR that has already arrived is seen even if the work never has to wait.
        _ = session.Control.Next;
        var running = transfer.MoveDataAsync(work);
        try
        {
            if (await transfer.WatchControlAsync(running))
                await running;
        }
        finally
        {
            // CancelAsync would leave a simulation's thread.
            abort.Cancel();
            await running;
            session.Data.TransferEnded();
        }

        return await running;
    }

    /// <summary>Takes the offset that REST set. It applies to one transfer command, whether or not that succeeds.</summary>
    public static long TakeRestartOffset(FtpSession session)
    {
        var offset = session.State.RestartOffset;
        session.State.RestartOffset = 0;
        return offset;
    }

    public static void RequireDataPort(FtpSession session)
    {
        if (!session.Data.IsSet)
            throw new RefusalException(425, "Send PORT or PASV first.");
    }

    public void Progress(int bytes)
    {
        _bytes += bytes;
        _deadline.Renew();
    }

    public async Task WriteAsync(ReadOnlyMemory<byte> bytes)
    {
        await Stream.WriteAsync(bytes, Cancellation);
        Progress(bytes.Length);
    }

    /// <summary>False means that the transfer must stop.</summary>
    private async Task<bool> WatchControlAsync(Task running)
    {
        var control = _session.Control;
        while (_session.Deferred.Count < MaxDeferred && await Task.WhenAny(running, control.Next) != running)
        {
            var line = await control.Next;
            if (line is null or { Verb: "ABOR" })
                return false;
            if (line is { Verb: "STAT", Argument: "" } && _session.Deferred.Count == 0)
                await control.SendAsync(new Reply(213, $"Transfer in progress, {_bytes} bytes so far."));
            else if (line.Verb == "NOOP")
                _session.Deferred.Enqueue(line);
            else
                break;
            control.Take();
        }

        return true;
    }

    private async Task<Reply> MoveDataAsync(Func<Transfer, Task> work)
    {
        Connection? connection = null;
        try
        {
            Stream = connection = await _session.Data.OpenAsync(Cancellation);
            using var tls = _session.State.ProtectsData ? await SecureAsync(connection) : null;
            Stream = tls ?? Stream;
            await work(this);
            if (tls is not null)
                await SayCloseNotifyAsync(tls, connection);
            connection.Dispose();
            return new Reply(226, "Transfer complete.");
        }
        catch (Exception error)
        {
            // A reset, because in stream mode an orderly close says that the file is complete.
            connection?.Abort();
            return error switch
            {
                RefusalException refusal => refusal.Reply,
                FileSystemException file => new Reply(file.Error == FileError.DiskFull ? 552 : 451, $"Transfer aborted: {file.Message}."),
                _ when _deadline.Expired => new Reply(426, "Transfer aborted: the data connection stalled."),
                _ when ControlChannel.IsConnectionFailure(error) => new Reply(426, "Transfer aborted."),
                _ => throw new InvalidOperationException("A transfer failed.", error),
            };
        }
    }

    private async Task<SslStream> SecureAsync(Connection connection)
    {
        try
        {
            return await ServerTls.AcceptAsync(connection, _session.Host.Clock, _session.Options, Cancellation);
        }
        catch (AuthenticationException)
        {
            throw new RefusalException(522, "The TLS handshake on the data connection failed.");
        }
    }

    private async Task SayCloseNotifyAsync(SslStream tls, Connection connection)
    {
        try
        {
            using var stalled = Cancellation.Register(connection.Abort);
            await tls.ShutdownAsync();
        }
        catch (IOException)
        {
            // All the data has moved. Many clients close without waiting for this.
        }
    }
}
