using System.Runtime.CompilerServices;
using Org.BouncyCastle.Tls;
using Org.BouncyCastle.Tls.Crypto;

namespace Conformance.Apps.Tls;

/// <summary>Bouncy Castle's client, with what it leaves out: tickets, and closing each direction by itself. It does no I/O.</summary>
internal sealed class ResumingProtocol(ResumingClient client) : TlsClientProtocol
{
    private TlsSecret? _resumptionSecret;
    private bool _sentCloseNotify;

    public bool HeardCloseNotify { get; private set; }

    public bool IsTls13 => TlsUtilities.IsTlsV13(Context);

    /// <summary>Unlike <see cref="TlsProtocol.Close"/>, this lets us still read tickets and the server's close_notify.</summary>
    public void SendCloseNotify()
    {
        if (_sentCloseNotify || IsClosed)
            return;
        _sentCloseNotify = true;
        RaiseAlertWarning(AlertDescription.close_notify, "Connection closed");
    }

    protected override void HandleAlertMessage(short alertLevel, short alertDescription)
    {
        // In TLS 1.3 it ends only the server's direction, and an upload may go on (RFC 8446 section 6.1).
        if (alertDescription == AlertDescription.close_notify && !IsHandshaking)
            HeardCloseNotify = true;
        else
            base.HandleAlertMessage(alertLevel, alertDescription);
    }

    protected override void HandleHandshakeMessage(short type, HandshakeMessageInput buf)
    {
        // A server may replace the ticket while it resumes (RFC 5077 section 3.1), which the library takes for an error.
        if (type == HandshakeType.new_session_ticket && m_connectionState == CS_SERVER_HELLO && Context.SecurityParameters.IsResumedSession)
            ReceiveNewSessionTicket(buf);
        else
            base.HandleHandshakeMessage(type, buf);
    }

    /// <summary>The library gives every key the age 0, which is right only for those that are not tickets.</summary>
    protected override void SendClientHelloMessage()
    {
        if (m_clientHello.Extensions.ContainsKey(ExtensionType.pre_shared_key))
        {
            var identities = client.OfferedTickets.Select(ticket => ticket.ToOffer()).ToList();
            TlsExtensionsUtilities.AddPreSharedKeyClientHello(m_clientHello.Extensions, new OfferedPsks(identities));
        }

        base.SendClientHelloMessage();
    }

    /// <summary>The secret that tickets stand for covers the handshake up to and including this message (RFC 8446 section 7.1).</summary>
    protected override void Send13FinishedMessage()
    {
        base.Send13FinishedMessage();
        var transcript = TranscriptOf(this).ForkPrfHash().CalculateHash();
        _resumptionSecret = Derive(Context.SecurityParameters.MasterSecret, "res master", transcript);
    }

    /// <summary>RFC 8446 section 4.6.1. The lifetime is not kept: an old ticket is still the best that we can offer.</summary>
    protected override void Receive13NewSessionTicket(MemoryStream buf)
    {
        if (_resumptionSecret is null)
            throw new TlsFatalAlert(AlertDescription.unexpected_message);
        _ = TlsUtilities.ReadUint32(buf);
        var ageAdd = TlsUtilities.ReadUint32(buf);
        var nonce = TlsUtilities.ReadOpaque8(buf);
        var identity = TlsUtilities.ReadOpaque16(buf, minLength: 1);
        client.NotifyTls13Ticket(identity, ageAdd, Derive(_resumptionSecret, "resumption", nonce));
    }

    // The one thing needed here that the library offers to no subclass. Every TLS 1.3 test fails if an update renames it.
    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "m_handshakeHash")]
    private static extern ref TlsHandshakeHash TranscriptOf(TlsProtocol protocol);

    private TlsSecret Derive(TlsSecret secret, string label, byte[] context)
    {
        var parameters = Context.SecurityParameters;
        return TlsCryptoUtilities.HkdfExpandLabel(secret, parameters.PrfCryptoHashAlgorithm, label, context, parameters.PrfHashLength);
    }
}
