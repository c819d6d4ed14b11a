using System.Net;
using Conformance.Stack.Simulation;
using Conformance.Stack.Sockets;

namespace Conformance.Drivers.Links;

/// <summary>A connection of a simulated host, for users' code on any thread that the gate allows.</summary>
internal sealed class GatedConnection(Connection inner, Simulator simulator, SimulationGate gate) : Connection
{
    private readonly Turnstile _readers = new(simulator, "a second read waits for the first");
    private readonly Turnstile _writers = new(simulator, "a second write waits for the first");

    public override IPEndPoint LocalEndPoint => inner.LocalEndPoint;

    public override IPEndPoint RemoteEndPoint => inner.RemoteEndPoint;

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        gate.EnterAsync(Reading(buffer), cancellationToken);

    public override int Read(byte[] buffer, int offset, int count) => gate.Wait(Reading(buffer.AsMemory(offset, count)));

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        await gate.EnterAsync(Writing(buffer, isUrgent: false), cancellationToken).ConfigureAwait(false);

    public override async ValueTask WriteUrgentAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellation) =>
        await gate.EnterAsync(Writing(buffer, isUrgent: true), cancellation).ConfigureAwait(false);

    public override void Write(byte[] buffer, int offset, int count) => gate.Wait(Writing(buffer.AsMemory(offset, count), isUrgent: false));

    public override void ShutdownSend() => gate.Enter(inner.ShutdownSend);

    public override void Abort() => gate.Enter(inner.Abort);

    protected override void Dispose(bool disposing)
    {
        gate.Enter(inner.Dispose);
        base.Dispose(disposing);
    }

    private Func<CancellationToken, ValueTask<int>> Reading(Memory<byte> buffer) =>
        inside => _readers.PassAsync(token => inner.ReadAsync(buffer, token), inside);

    private Func<CancellationToken, ValueTask<int>> Writing(ReadOnlyMemory<byte> buffer, bool isUrgent)
    {
        async ValueTask<int> WriteAllAsync(CancellationToken token)
        {
            await (isUrgent ? inner.WriteUrgentAsync(buffer, token) : inner.WriteAsync(buffer, token));
            return buffer.Length;
        }

        return inside => _writers.PassAsync(WriteAllAsync, inside);
    }
}
