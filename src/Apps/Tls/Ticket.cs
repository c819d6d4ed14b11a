using Org.BouncyCastle.Tls;
using Org.BouncyCastle.Tls.Crypto;

namespace Conformance.Apps.Tls;

/// <summary>A ticket of TLS 1.3, with the key that belongs to it (RFC 8446 section 4.6.1).</summary>
internal sealed class Ticket(TimeProvider clock, long ageAdd) : TlsPskExternal
{
    private readonly long _receivedAt = clock.GetTimestamp();

    public required byte[] Identity { get; init; }

    public required TlsSecret Key { get; init; }

    public required int PrfAlgorithm { get; init; }

    /// <summary>How a ClientHello names the ticket: with its age in milliseconds, disguised (RFC 8446 section 4.2.11.1).</summary>
    public PskIdentity ToOffer()
    {
        var age = (long)clock.GetElapsedTime(_receivedAt).TotalMilliseconds;
        return new PskIdentity(Identity, (age + ageAdd) & uint.MaxValue);
    }
}
