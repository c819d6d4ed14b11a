using Org.BouncyCastle.Tls.Crypto;
using Org.BouncyCastle.Tls.Crypto.Impl.BC;

namespace Conformance.Apps.Tls;

/// <summary>
/// Makes Bouncy Castle treat its pre-shared keys as tickets. It knows only keys that were agreed outside TLS, and the key
/// schedule for those differs in nothing but the label of the binder (RFC 8446 section 7.1).
/// </summary>
internal sealed class TicketCrypto : BcTlsCrypto
{
    public override TlsSecret HkdfInit(int cryptoHashAlgorithm) => new EarlySecret(this, base.HkdfInit(cryptoHashAlgorithm).Extract());

    private sealed class EarlySecret(BcTlsCrypto crypto, byte[] data) : BcTlsSecret(crypto, data)
    {
        // A label follows two bytes for the length of the output, and one for its own.
        private const int LabelOffset = 3;

        public override TlsSecret HkdfExtract(int cryptoHashAlgorithm, TlsSecret ikm) =>
            new EarlySecret(m_crypto, base.HkdfExtract(cryptoHashAlgorithm, ikm).Extract());

        public override TlsSecret HkdfExpand(int cryptoHashAlgorithm, ReadOnlySpan<byte> info, int length)
        {
            var relabelled = info.ToArray();
            var label = relabelled.AsSpan(LabelOffset);
            if (label.StartsWith("tls13 ext binder"u8))
                "tls13 res binder"u8.CopyTo(label);
            return base.HkdfExpand(cryptoHashAlgorithm, relabelled.AsSpan(), length);
        }
    }
}
