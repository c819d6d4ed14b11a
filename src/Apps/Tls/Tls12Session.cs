using Org.BouncyCastle.Security;
using Org.BouncyCastle.Tls;
using Org.BouncyCastle.Tls.Crypto;

namespace Conformance.Apps.Tls;

/// <summary>A session of TLS 1.2 or earlier, which is resumed by its id or by a ticket (RFC 5077).</summary>
internal sealed class Tls12Session(byte[] id, SessionParameters parameters, TlsCrypto crypto)
{
    private const int IdLength = 32;

    private readonly TlsSecret _masterSecret = crypto.AdoptSecret(parameters.MasterSecret);

    // A server shows that it takes a ticket by echoing the id, so there must be one (RFC 5077 section 3.4).
    private readonly byte[] _id = id.Length > 0 ? id : SecureRandom.GetNextBytes(crypto.SecureRandom, IdLength);

    /// <summary>Empty if the server has sent none.</summary>
    public byte[] Ticket { get; set; } = [];

    /// <summary>A copy, because the library wipes the secret when a connection fails or does not resume the session.</summary>
    public TlsSession? ToOffer()
    {
        if (id.Length == 0 && Ticket.Length == 0)
            return null;
        var copy = new SessionParameters.Builder()
            .SetNegotiatedVersion(parameters.NegotiatedVersion)
            .SetCipherSuite(parameters.CipherSuite)
            .SetExtendedMasterSecret(parameters.IsExtendedMasterSecret)
            .SetServerExtensions(parameters.ReadServerExtensions())
            .SetPeerCertificate(parameters.PeerCertificate)
            .SetMasterSecret(crypto.AdoptSecret(_masterSecret));
        return TlsUtilities.ImportSession(_id, copy.Build());
    }
}
