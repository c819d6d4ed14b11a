using System.IO.Pipelines;
using Conformance.Drivers.Links;
using Microsoft.AspNetCore.Connections;

namespace Conformance.Kestrel;

/// <summary>A simulated TCP connection as the pair of pipes that Kestrel works with.</summary>
internal sealed class SimulatedConnection : DefaultConnectionContext, IDuplexPipe
{
    private static readonly PipeOptions Options = new(useSynchronizationContext: false);

    private readonly SimulatedStream _stream;
    private readonly Pipe _received = new(Options);
    private readonly Pipe _toSend = new(Options);
    private readonly CancellationTokenSource _closed = new();
    private readonly Task _moving;
    private volatile ConnectionAbortedException? _abortReason;

    public SimulatedConnection(SimulatedStream stream)
    {
        _stream = stream;
        Transport = this;
        LocalEndPoint = stream.LocalEndPoint;
        RemoteEndPoint = stream.RemoteEndPoint;
        ConnectionClosed = _closed.Token;
        _moving = Task.WhenAll(ReceiveAsync(), SendAsync());
    }

    public PipeReader Input => _received.Reader;

    public PipeWriter Output => _toSend.Writer;

    public override void Abort(ConnectionAbortedException abortReason)
    {
        _abortReason = abortReason;
        _stream.Reset();
        _toSend.Reader.CancelPendingRead();
    }

    public override async ValueTask DisposeAsync()
    {
        await Input.CompleteAsync().ConfigureAwait(false);
        await Output.CompleteAsync().ConfigureAwait(false);
        await _moving.ConfigureAwait(false);
        _closed.Dispose();
        await base.DisposeAsync().ConfigureAwait(false);
    }

    private async Task ReceiveAsync()
    {
        Exception? failure = null;
        try
        {
            await _stream.CopyToAsync(_received.Writer).ConfigureAwait(false);
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException or OperationCanceledException)
        {
            failure = _abortReason ?? (Exception)new ConnectionResetException(error.Message, error);
        }

        await _received.Writer.CompleteAsync(failure).ConfigureAwait(false);
        await _closed.CancelAsync().ConfigureAwait(false);
    }

    private async Task SendAsync()
    {
        try
        {
            await _toSend.Reader.CopyToAsync(_stream).ConfigureAwait(false);
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The receiving side tells Kestrel that the connection is gone.
        }

        await _toSend.Reader.CompleteAsync().ConfigureAwait(false);
        await _stream.DisposeAsync().ConfigureAwait(false);
        _received.Writer.CancelPendingFlush();
    }
}
