namespace Conformance.Apps.Tls;

/// <summary>
/// Whether a server's tickets are worth waiting for. TLS 1.3 lets it send them at any time or never, so only trying can tell.
/// The first ticket of a session is counted apart, because a server may send that one late and no other at all.
/// </summary>
internal sealed class TicketPatience
{
    public Experience ForFirstTicket { get; } = new();

    public Experience ForNextTicket { get; } = new();

    internal sealed class Experience
    {
        // One wait could be in vain by chance, as when the transfer fails.
        private const int Tries = 3;

        private volatile bool _hasPaidOff;
        private int _waitsInVain;

        public bool IsWorthWaiting => _hasPaidOff || Volatile.Read(ref _waitsInVain) < Tries;

        public void Note(bool ticketCame)
        {
            if (ticketCame)
                _hasPaidOff = true;
            else
                Interlocked.Increment(ref _waitsInVain);
        }
    }
}
