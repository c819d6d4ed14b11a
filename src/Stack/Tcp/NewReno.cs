namespace Conformance.Stack.Tcp;

/// <summary>Slow start, congestion avoidance and fast recovery (RFC 5681 and RFC 6582).</summary>
internal sealed class NewReno(int mss)
{
    private const int DuplicateThreshold = 3, LargestWindow = 1 << 30;

    private int _threshold = LargestWindow;
    private int _duplicates;
    private long _recover;
    private bool _recovering;

    public int Window { get; private set; } = mss * (mss > 2190 ? 2 : mss > 1095 ? 3 : 4);

    /// <summary>Takes an ACK of new data. True means that it is partial, so the next hole must be resent at once.</summary>
    public bool OnAck(long acknowledged, int bytes)
    {
        _duplicates = 0;
        if (_recovering)
        {
            _recovering = acknowledged < _recover;
            Window = _recovering ? Math.Max(Window - bytes, 0) + mss : _threshold;
            return _recovering;
        }

        Grow(Window < _threshold ? Math.Min(bytes, mss) : Math.Max(1, mss * mss / Window));
        return false;
    }

    /// <summary>Takes a duplicate ACK. True means fast retransmit.</summary>
    public bool OnDuplicateAck(long acknowledged, long highestSent)
    {
        if (_recovering)
        {
            Grow(mss);
            return false;
        }

        if (++_duplicates != DuplicateThreshold || acknowledged < _recover)
            return false;
        Halve(acknowledged, highestSent);
        (Window, _recovering) = (_threshold + DuplicateThreshold * mss, true);
        return true;
    }

    public void OnTimeout(long acknowledged, long highestSent)
    {
        Halve(acknowledged, highestSent);
        (Window, _recovering, _duplicates) = (mss, false, 0);
    }

    private void Grow(int bytes) => Window = Math.Min(Window + bytes, LargestWindow);

    private void Halve(long acknowledged, long highestSent)
    {
        _threshold = Math.Max((int)(highestSent - acknowledged) / 2, 2 * mss);
        _recover = highestSent;
    }
}
