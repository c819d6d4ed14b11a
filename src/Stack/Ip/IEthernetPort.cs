using Conformance.Stack.Wire;

namespace Conformance.Stack.Ip;

/// <summary>Takes a frame, whose bytes are valid only during the call.</summary>
internal delegate void FrameHandler(ReadOnlySpan<byte> frame);

/// <summary>What a stack needs of a card or a link.</summary>
internal interface IEthernetPort
{
    MacAddress Address { get; }

    /// <summary>Gets each arriving frame, and is never called from inside <see cref="Transmit"/>.</summary>
    FrameHandler? Receiver { get; set; }

    void Transmit(ReadOnlySpan<byte> frame);
}
