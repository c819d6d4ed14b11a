namespace Conformance.Stack.Tcp;

/// <summary>The states of RFC 9293 section 3.3.2.</summary>
internal enum TcpState
{
    Closed,
    Listen,
    SynSent,
    SynReceived,
    Established,
    FinWait1,
    FinWait2,
    CloseWait,
    Closing,
    LastAck,
    TimeWait,
}
