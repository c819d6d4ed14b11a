using System.Runtime.InteropServices;
using Conformance.Drivers.Native;
using Conformance.Stack.Terminals;
using Microsoft.Win32.SafeHandles;

namespace Conformance.Drivers.Serial;

/// <summary>A pseudo-terminal of Linux, which programs open as they would a serial port.</summary>
internal sealed class PseudoTerminalOutlet : ISerialOutlet
{
    private readonly SafeFileHandle _master;
    private readonly StandardStream _stream;
    private readonly string? _link;

    // While we keep the programs' side open too, one that closes it does not hang the line up.
    private readonly NativeTty? _port;

    /// <param name="link">A symbolic link to make, so that the port has a name that is known beforehand.</param>
    /// <exception cref="IOException">The system has none to give, or the link cannot be made.</exception>
    public PseudoTerminalOutlet(string? link)
    {
        if (!OperatingSystem.IsLinux())
            throw new IOException("a pseudo-terminal can be made only on Linux; tcp:PORT works everywhere");
        _master = Libc.OpenDevice("/dev/ptmx");
        if (_master.IsInvalid)
            throw new IOException($"/dev/ptmx: {Marshal.GetLastPInvokeErrorMessage()}");
        _stream = new StandardStream(Master);
        _ = Libc.UnlockPseudoTerminal(Master);
        Name = Marshal.PtrToStringUTF8(Libc.PseudoTerminalName(Master)) ?? "";
        try
        {
            _port = NativeTty.TryOpen(Name) ?? throw new IOException($"{Name} cannot be opened");
            // Otherwise it would echo the machine's output back to the machine.
            _port.Mode = TerminalMode.Binary;
            if (link is not null)
                MakeLink(link);
            _link = link;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            Dispose();
            throw new IOException(error.Message);
        }
    }

    public string Name { get; }

    private int Master => (int)_master.DangerousGetHandle();

    public ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation) => _stream.ReadAsync(buffer, cancellation);

    public void Write(ReadOnlySpan<byte> bytes) => Libc.Write(Master, bytes, bytes.Length);

    public void Dispose()
    {
        if (_link is not null && new FileInfo(_link).LinkTarget == Name)
            File.Delete(_link);
        _port?.Dispose();
        _stream.Dispose();
        _master.Dispose();
    }

    private void MakeLink(string link)
    {
        // A machine that was killed has left its link behind.
        if (new FileInfo(link).LinkTarget?.StartsWith("/dev/pts/", StringComparison.Ordinal) == true)
            File.Delete(link);
        File.CreateSymbolicLink(link, Name);
    }
}
