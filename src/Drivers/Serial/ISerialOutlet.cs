namespace Conformance.Drivers.Serial;

/// <summary>Where a simulated serial line ends in the real world, for a terminal program to open.</summary>
internal interface ISerialOutlet : IDisposable
{
    /// <summary>What the user gives to the terminal program.</summary>
    string Name { get; }

    /// <summary>Waits for at least one byte, however often programs come and go.</summary>
    ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation);

    /// <summary>Never waits. The line has no flow control, so what nobody takes is lost.</summary>
    void Write(ReadOnlySpan<byte> bytes);
}
