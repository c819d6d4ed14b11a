using System.Runtime.InteropServices;
using Conformance.Stack.Sockets;

namespace Conformance.Drivers.Native;

/// <summary>
/// A standard stream of this process. Unlike Console's, it reports a broken pipe, and a read can be cancelled without losing input.
/// </summary>
internal sealed class StandardStream(int descriptor) : AsyncStream, IDescriptorStream
{
    private const int PollMilliseconds = 50;

    // A pipe that has any room takes this much without blocking.
    private const int SmallWrite = 4096;

    public int Descriptor => descriptor;

    /// <summary>Descriptor 0, 1 or 2.</summary>
    public static Stream Open(int descriptor) =>
        OperatingSystem.IsWindows() ? WindowsConsole.Around(OfConsole(descriptor), descriptor)
        : Libc.IsTerminal(descriptor) == 1 ? new NativeTty(descriptor)
        : new StandardStream(descriptor);

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        while (true)
        {
            var isReady = Libc.IsReady(descriptor, Libc.Readable, 0);
            while (!isReady)
                isReady = await Task.Run(() => Libc.IsReady(descriptor, Libc.Readable, PollMilliseconds), cancellationToken);
            cancellationToken.ThrowIfCancellationRequested();
            if (Libc.Read(descriptor, buffer.Span, buffer.Length) is >= 0 and var count)
                return (int)count;
            ThrowUnlessPassing();
        }
    }

    /// <summary>Blocks, because a hop to the thread pool for each block would cost a quarter of a download's time.</summary>
    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        if (buffer.Length <= SmallWrite && !Libc.IsReady(descriptor, Libc.Writable, 0))
            return WriteOrGiveUpAsync(buffer, cancellationToken);
        Write(buffer.Span);
        return default;
    }

    /// <summary>Can be cancelled while nobody reads. The bytes may then still be written later.</summary>
    public async ValueTask WriteOrGiveUpAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellation)
    {
        var copy = buffer.ToArray();
        await Task.Run(() => Write(copy), cancellation).WaitAsync(cancellation);
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            if (Libc.Write(descriptor, buffer, buffer.Length) is >= 0 and var count)
            {
                buffer = buffer[(int)count..];
                continue;
            }
            ThrowUnlessPassing();
            Libc.IsReady(descriptor, Libc.Writable, PollMilliseconds);
        }
    }

    private static Stream OfConsole(int descriptor) =>
        descriptor == 0 ? Console.OpenStandardInput()
        : descriptor == 1 ? Console.OpenStandardOutput()
        : Console.OpenStandardError();

    private static void ThrowUnlessPassing()
    {
        if (Marshal.GetLastPInvokeError() is not Libc.Interrupted and var error && error != Libc.TryAgain)
            throw error == Libc.BrokenPipe ? new BrokenPipeException() : new IOException(Marshal.GetPInvokeErrorMessage(error));
    }
}
