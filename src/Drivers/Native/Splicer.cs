using System.Net.Sockets;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Conformance.Drivers.Native;

/// <summary>A stream whose writes go straight to a file descriptor, so that the kernel may write there in its place.</summary>
internal interface IDescriptorStream
{
    int Descriptor { get; }
}

/// <summary>Moves bytes from a socket to a descriptor inside Linux, by way of a pipe, so that they never enter this process.</summary>
internal sealed partial class Splicer : IDisposable
{
    /// <summary>The most that is moved at once. It is the largest pipe that Linux allows an ordinary user by default.</summary>
    public const int Part = 1 << 20;

    private const int CloseOnExec = 0x80000;
    private const int SetPipeSize = 1031;
    private const int DoNotBlock = 2;
    private const int ConnectionReset = 104;

    private readonly SafeFileHandle _readEnd;
    private readonly SafeFileHandle _writeEnd;

    public Splicer()
    {
        Span<int> ends = [-1, -1];
        // A pipe of the default size would take sixteen times as many calls, and gain nothing over reading.
        Works = OpenPipe(ends, CloseOnExec) == 0 && Control(ends[1], SetPipeSize, Part) >= 0;
        _readEnd = new SafeFileHandle(ends[0], ownsHandle: true);
        _writeEnd = new SafeFileHandle(ends[1], ownsHandle: true);
    }

    /// <summary>False once the kernel has refused, as it does for a file that is being appended to.</summary>
    public bool Works { get; private set; }

    /// <summary>Moves bytes that have arrived, and returns their number.</summary>
    public int Move(Socket source, Stream destination, int descriptor)
    {
        var count = (int)Splice(source.SafeHandle, 0, _writeEnd, 0, Part, DoNotBlock);
        if (count < 0)
        {
            // The kernel reports a reset only once. The next read would take it for the end of the stream.
            var error = Marshal.GetLastPInvokeError();
            if (error == ConnectionReset)
                throw new SocketException((int)SocketError.ConnectionReset);
            Works = error is Libc.TryAgainOnLinux or Libc.Interrupted;
            return 0;
        }

        using var target = new SafeFileHandle(descriptor, ownsHandle: false);
        var left = count;
        while (left > 0 && Splice(_readEnd, 0, target, 0, left, 0) is > 0 and var written)
            left -= (int)written;
        if (left > 0)
            CopyRest(destination, left);
        return count;
    }

    public void Dispose()
    {
        _readEnd.Dispose();
        _writeEnd.Dispose();
    }

    [LibraryImport("libc", EntryPoint = "pipe2")]
    private static partial int OpenPipe(Span<int> ends, int flags);

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command, int argument);

    [LibraryImport("libc", EntryPoint = "splice", SetLastError = true)]
    private static partial nint Splice(SafeHandle from, nint fromOffset, SafeHandle to, nint toOffset, nint count, int flags);

    /// <summary>An ordinary write either succeeds where splicing did not, or reports the trouble in the usual way.</summary>
    private void CopyRest(Stream destination, int count)
    {
        Works = false;
        var rest = new byte[count];
        using var pipe = new FileStream(_readEnd, FileAccess.Read, bufferSize: 0);
        pipe.ReadExactly(rest);
        destination.Write(rest);
    }
}
