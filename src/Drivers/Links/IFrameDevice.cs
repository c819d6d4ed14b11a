namespace Conformance.Drivers.Links;

/// <summary>A source and sink of Ethernet frames in the real world. Failures are <see cref="IOException"/>s.</summary>
internal interface IFrameDevice : IDisposable
{
    /// <summary>Waits for a frame and returns its length, or zero when there has been none for a moment.</summary>
    int Read(Span<byte> buffer);

    void Write(ReadOnlySpan<byte> frame);
}
