namespace Conformance.Apps.Tls;

/// <summary>The TLS session of a control connection. A server may insist that data connections resume it (RFC 4217 section 10.2).</summary>
internal sealed class ControlSession(string host, TimeProvider clock, TicketPatience patience)
{
    public string Host => host;

    public TimeProvider Clock => clock;

    /// <summary>Null in TLS 1.3, which resumes by <see cref="Tickets"/> alone.</summary>
    public Tls12Session? Tls12 { get; set; }

    public TicketStore Tickets { get; } = new(clock, patience);
}
