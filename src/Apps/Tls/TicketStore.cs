using Conformance.Stack.Simulation;

namespace Conformance.Apps.Tls;

/// <summary>The TLS 1.3 tickets of one FTP session. They come on the control connection and on resumed data connections.</summary>
internal sealed class TicketStore(TimeProvider clock, TicketPatience patience)
{
    // Servers send one or two at a time. The limit is for one that never stops.
    private const int MaxUnused = 16;

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(5);

    private readonly Lock _lock = new();
    private readonly List<Ticket> _unusedOfControl = [];
    private readonly List<Ticket> _unusedOfData = [];
    private Ticket? _latestOfControl;

    public bool HasUnused
    {
        get
        {
            lock (_lock)
                return _unusedOfControl.Count + _unusedOfData.Count > 0;
        }
    }

    public void Add(Ticket ticket, bool isOfControl)
    {
        lock (_lock)
        {
            var unused = isOfControl ? _unusedOfControl : _unusedOfData;
            unused.Add(ticket);
            if (unused.Count > MaxUnused)
                unused.RemoveAt(0);
            if (isOfControl)
                _latestOfControl = ticket;
        }
    }

    /// <summary>Gives a late ticket time to arrive. Somebody else must be reading the control connection meanwhile.</summary>
    public async Task WaitForUnusedAsync(TimeSpan limit, CancellationToken cancellation)
    {
        var experience = _latestOfControl is null ? patience.ForFirstTicket : patience.ForNextTicket;
        if (HasUnused || !experience.IsWorthWaiting)
            return;
        var start = clock.GetTimestamp();
        while (!HasUnused && clock.GetElapsedTime(start) < limit)
            await clock.DelayAsync(PollInterval, cancellation);
        experience.Note(HasUnused);
    }

    /// <summary>
    /// What the next data connection offers. An unused ticket comes first, since a server may take each only once (RFC 8446
    /// section 8.1). The control connection's latest follows, for a server that honours no other or has sent no other.
    /// </summary>
    public IReadOnlyList<Ticket> TakeOffer()
    {
        lock (_lock)
        {
            var offer = new List<Ticket>();
            var unused = _unusedOfControl.Count > 0 ? _unusedOfControl : _unusedOfData;
            if (unused.Count > 0)
            {
                offer.Add(unused[^1]);
                unused.RemoveAt(unused.Count - 1);
            }

            if (_latestOfControl is not null && !offer.Contains(_latestOfControl))
                offer.Add(_latestOfControl);
            return offer;
        }
    }
}
