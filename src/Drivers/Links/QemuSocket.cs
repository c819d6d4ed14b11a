using System.Buffers.Binary;
using System.Net.Sockets;

namespace Conformance.Drivers.Links;

/// <summary>The other end of QEMU's "-netdev socket,listen=": a TCP stream of frames, each behind its length in four bytes.</summary>
internal sealed class QemuSocket : IFrameDevice
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10),
        PollTime = TimeSpan.FromMilliseconds(100);

    private readonly NetworkStream _stream;

    public QemuSocket(string host, int port)
        : this(Connect(host, port)) { }

    /// <summary>It owns the socket, which is connected.</summary>
    public QemuSocket(Socket socket)
    {
        socket.NoDelay = true;
        _stream = new NetworkStream(socket, ownsSocket: true)
        {
            ReadTimeout = (int)Patience.TotalMilliseconds,
            WriteTimeout = (int)Patience.TotalMilliseconds,
        };
    }

    public Socket Socket => _stream.Socket;

    public int Read(Span<byte> buffer)
    {
        if (!Socket.Poll(PollTime, SelectMode.SelectRead))
            return 0;
        if (_stream.ReadAtLeast(buffer[..4], 4, throwOnEndOfStream: false) < 4)
            throw new IOException("QEMU has closed the link");
        var length = BinaryPrimitives.ReadUInt32BigEndian(buffer);
        if (length > buffer.Length)
            throw new IOException("what that port sends is not QEMU's stream of frames");
        _stream.ReadExactly(buffer[..(int)length]);
        return (int)length;
    }

    public void Write(ReadOnlySpan<byte> frame)
    {
        Span<byte> message = stackalloc byte[4 + frame.Length];
        BinaryPrimitives.WriteInt32BigEndian(message, frame.Length);
        frame.CopyTo(message[4..]);
        _stream.Write(message);
    }

    public void Dispose() => _stream.Dispose();

    private static Socket Connect(string host, int port)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        try
        {
            using var deadline = new CancellationTokenSource(Patience);
            socket.ConnectAsync(host, port, deadline.Token).AsTask().GetAwaiter().GetResult();
            return socket;
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException or ArgumentException)
        {
            socket.Dispose();
            var reason = error is SocketException refusal ? new SocketException((int)refusal.SocketErrorCode).Message : "no answer";
            throw new IOException(
                $"cannot connect to {host}:{port}: {reason}; start QEMU with -netdev socket,id=net0,listen={host}:{port}, "
                    + $"or conform boot with --link listen:{port}"
            );
        }
    }
}
