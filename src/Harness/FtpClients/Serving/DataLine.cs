using System.Net.Security;
using System.Security.Authentication;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.FtpClients.Serving;

/// <summary>The server's end of a data connection. Its methods return false if the data did not all cross it.</summary>
internal sealed class DataLine(Connection connection, ServerPlan plan, Visit visit, CancellationToken cancellation) : IDisposable
{
    private const int Block = 64 * 1024;

    // More than any scenario has a client upload.
    private const int MaxUpload = 64 << 20;

    // A reset overtakes data that the client has not read, so the client gets this long to read it.
    private static readonly TimeSpan BeforeReset = TimeSpan.FromMilliseconds(100);

    // A client may well wait for the final reply before it closes.
    private static readonly TimeSpan Linger = TimeSpan.FromMilliseconds(150);

    private SslStream? _tls;
    private TlsTap? _tap;

    private Stream Stream => _tls ?? (Stream)connection;

    /// <summary>Returns the reply with which to refuse the connection, or null if it is fit for data.</summary>
    /// <param name="control">The control connection's TLS if this one is to be protected, and otherwise null.</param>
    public async Task<string?> SecureAsync(TlsTap? control)
    {
        if (control is null)
        {
            visit.See(Sight.ClearData);
            return null;
        }

        try
        {
            _tap = new TlsTap(connection) { DelaysTickets = true };
            _tls = await _tap.AcceptAsync(plan, cancellation);
        }
        catch (Exception error) when (error is IOException or AuthenticationException)
        {
            visit.See(Sight.FailedDataHandshake);
            return "522 The TLS handshake on the data connection failed.";
        }

        visit.See(Sight.ProtectedData);
        var isRefused = plan.DemandsResumption && !_tap.OffersToResume(control);
        return isRefused ? "522 The data connection must resume the TLS session of the control connection." : null;
    }

    /// <param name="data">What to send.</param>
    /// <param name="cut">Where to break off, counted in <paramref name="data"/>.</param>
    public async Task<bool> SendAsync(byte[] data, Cut? cut)
    {
        var length = Math.Clamp(cut?.After ?? data.Length, 0, data.Length);
        var (size, pause) = plan.Pace ?? (Block, TimeSpan.Zero);
        try
        {
            for (var at = 0; at < length; at += size)
            {
                await Stream.WriteAsync(data.AsMemory(at, Math.Min(size, length - at)), cancellation);
                await RestAsync(pause);
            }

            visit.Log(">>", cut is null ? $"{length} bytes" : $"{length} of {data.Length} bytes");
            await CloseAsync(cut);
            return cut is null;
        }
        catch (IOException)
        {
            visit.Log("#", "the client has dropped the data connection");
            return false;
        }
    }

    public async Task<bool> ReceiveAsync(MemoryStream received, Cut? cut)
    {
        var (size, pause) = plan.Pace ?? (Block, TimeSpan.Zero);
        var buffer = new byte[size];
        try
        {
            while (received.Length < (cut?.After ?? MaxUpload) && await Stream.ReadAsync(buffer, cancellation) is > 0 and var count)
            {
                received.Write(buffer, 0, count);
                await RestAsync(pause);
            }
        }
        catch (IOException)
        {
            visit.Log("<<", $"{received.Length} bytes, and then a reset");
            return false;
        }

        visit.Log("<<", $"{received.Length} bytes");
        if (cut is null && _tap is { HasSeenEnd: true })
            visit.See(Sight.UploadWithoutCloseNotify);
        try
        {
            await CloseAsync(cut);
        }
        catch (IOException)
        {
            // A client need not wait for our close_notify.
        }

        return cut is null;
    }

    /// <summary>Waits a moment for the client to close its end, which shows that it has read the first reply and the data.</summary>
    public async Task LingerAsync()
    {
        using var enough = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var reading = connection.ReadAsync(new byte[Block], enough.Token).AsTask();
        await visit.Clock.EndsWithinAsync(reading, Linger, cancellation);
        GiveUp(enough);
        await ((Task)reading).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
    }

    public void Dispose()
    {
        _tls?.Dispose();
        connection.Dispose();
    }

    // Cancelling asynchronously would leave a simulation's thread.
    private static void GiveUp(CancellationTokenSource source) => source.Cancel();

    private Task RestAsync(TimeSpan pause)
    {
        visit.NoteProgress();
        return pause > TimeSpan.Zero ? visit.PauseAsync(pause, cancellation) : Task.CompletedTask;
    }

    private async Task CloseAsync(Cut? cut)
    {
        if (cut is { IsReset: true })
        {
            await visit.PauseAsync(BeforeReset, cancellation);
            visit.Log("#", "the server resets the data connection");
            connection.Abort();
            return;
        }

        if (_tls is not null && plan.OmitsCloseNotify)
            visit.Log("#", "the server closes the data connection without close_notify");
        else if (_tls is not null)
            await _tls.ShutdownAsync();
        connection.ShutdownSend();
    }
}
