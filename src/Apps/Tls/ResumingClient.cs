using System.Net;
using System.Text;
using Org.BouncyCastle.Tls;
using Org.BouncyCastle.Tls.Crypto;

namespace Conformance.Apps.Tls;

/// <summary>What one handshake offers in order to resume a session, and what it keeps for the next.</summary>
internal abstract class ResumingClient(ControlSession session, bool isControl) : DefaultTlsClient(new TicketCrypto()), TlsAuthentication
{
    private byte[] _sessionId = [];
    private byte[]? _tls12Ticket;

    public IReadOnlyList<Ticket> OfferedTickets { get; } = session.Tickets.TakeOffer();

    public bool IsResumed { get; private set; }

    /// <summary>The tickets of a data connection that began a session of its own would resume the wrong one.</summary>
    private bool BelongsToSession => isControl || IsResumed;

    public override TlsAuthentication GetAuthentication() => this;

    public override TlsSession? GetSessionToResume() => session.Tls12?.ToOffer();

    public override IList<TlsPskExternal> GetExternalPsks() => [.. OfferedTickets];

    public override short[] GetPskKeyExchangeModes() => [PskKeyExchangeMode.psk_dhe_ke];

    // The default does not resume with a server that lacks RFC 7627, and such a server may still demand it.
    public override bool AllowLegacyResumption() => true;

    /// <summary>Asks for tickets, in the way of each version.</summary>
    public override IDictionary<int, byte[]> GetClientExtensions()
    {
        var extensions = base.GetClientExtensions();
        TlsExtensionsUtilities.AddPskKeyExchangeModesExtension(extensions, GetPskKeyExchangeModes());
        extensions[ExtensionType.session_ticket] = session.Tls12?.Ticket ?? [];
        return extensions;
    }

    public override void NotifySessionID(byte[] sessionID) => _sessionId = sessionID;

    public override void NotifySelectedPsk(TlsPsk? selectedPsk) => IsResumed = selectedPsk is not null;

    public override void NotifyNewSessionTicket(NewSessionTicket newSessionTicket) => _tls12Ticket = newSessionTicket.Ticket;

    public void NotifyTls13Ticket(byte[] identity, long ageAdd, TlsSecret key)
    {
        if (!BelongsToSession)
            return;
        var ticket = new Ticket(session.Clock, ageAdd)
        {
            Identity = identity,
            Key = key,
            PrfAlgorithm = m_context.SecurityParameters.PrfAlgorithm,
        };
        session.Tickets.Add(ticket, isControl);
    }

    public override void NotifyHandshakeComplete()
    {
        if (TlsUtilities.IsTlsV13(m_context))
            return;
        IsResumed = m_context.SecurityParameters.IsResumedSession;
        if (isControl)
            session.Tls12 = new Tls12Session(_sessionId, m_context.Session.ExportSessionParameters(), Crypto);
        if (BelongsToSession && _tls12Ticket is { Length: > 0 })
            session.Tls12!.Ticket = _tls12Ticket;
    }

    public abstract void NotifyServerCertificate(TlsServerCertificate serverCertificate);

    public TlsCredentials? GetClientCredentials(CertificateRequest certificateRequest) => null;

    protected override IList<ServerName>? GetSniServerNames() =>
        IPAddress.TryParse(session.Host, out _) ? null : [new ServerName(NameType.host_name, Encoding.ASCII.GetBytes(session.Host))];
}
