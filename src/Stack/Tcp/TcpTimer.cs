namespace Conformance.Stack.Tcp;

/// <summary>What the sender waits for. It never waits for two of these at once.</summary>
internal enum SendTimer
{
    /// <summary>Nothing is in flight, and nothing is held back.</summary>
    Idle,

    /// <summary>Segments are in flight. If no ACK comes in time, the oldest is sent again (RFC 6298 section 5).</summary>
    Retransmit,

    /// <summary>Nothing is in flight, and the peer's window is closed or too small to be worth using (RFC 9293 section 3.8.6).</summary>
    Persist,

    /// <summary>The persist timer has run out, so the next segment goes out however small the window is.</summary>
    PersistExpired,
}

/// <summary>When our next ACK must go out.</summary>
internal enum AckTimer
{
    /// <summary>Everything that has arrived has been acknowledged.</summary>
    Idle,

    /// <summary>The ACK waits a moment for data that it can travel with (RFC 9293 section 3.8.6.3).</summary>
    Delayed,

    /// <summary>The ACK goes out at once, with data if there is any.</summary>
    Immediate,

    /// <summary>The ACK goes out at once and without data, or the peer would not count it as a duplicate (RFC 5681 section 2).</summary>
    Duplicate,
}

/// <summary>Why a connection will end by itself.</summary>
internal enum CloseTimer
{
    /// <summary>It will not.</summary>
    Idle,

    /// <summary>Its program has gone, and the peer has yet to send its FIN or open its window.</summary>
    Orphan,

    /// <summary>It is in TIME-WAIT.</summary>
    TimeWait,
}

/// <summary>A named state and the time at which it runs out. The first value of <typeparamref name="TState"/> means idle.</summary>
internal struct TcpTimer<TState>()
    where TState : struct, Enum
{
    public TState State { get; private set; }

    public TimeSpan Deadline { get; private set; } = TcpTimer.Never;

    public readonly bool HasExpired(TimeSpan now) => Deadline <= now;

    public void Set(TState state, TimeSpan deadline)
    {
        State = state;
        Deadline = deadline;
    }

    public void Stop() => Set(default, TcpTimer.Never);
}

/// <summary>The two deadlines that do not depend on the clock.</summary>
internal static class TcpTimer
{
    /// <summary>Later than any time, so that the next deadline of several is simply the least.</summary>
    public static TimeSpan Never => TimeSpan.MaxValue;

    /// <summary>No later than any time.</summary>
    public static TimeSpan AtOnce => TimeSpan.Zero;
}
