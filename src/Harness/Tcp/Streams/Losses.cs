using Conformance.Harness.Tcp.Probe;

namespace Conformance.Harness.Tcp.Streams;

/// <summary>Decides which of the stack's segments we pretend not to have got.</summary>
/// <param name="style">Says which they are.</param>
/// <param name="end">The sequence number at which the stack's data will end, if that is known.</param>
internal sealed class Losses(ReceivingStyle style, uint? end)
{
    // The length of an answer may differ a little from one request to the next.
    private const uint EndTolerance = 8;

    // A stack may cut its data differently when it resends it, so a lost segment is known by its first byte.
    private readonly List<uint> _doomed = [];
    private int _ordinal;
    private bool _hasLostLast;

    /// <summary>Whether the segment is lost. Once we are <paramref name="isTired"/>, no further segment is picked at intervals.</summary>
    public bool Strike(Arrival arrival, bool isTired)
    {
        var segment = arrival.Segment;
        if (arrival.IsNew && segment.Payload.Length > 0)
        {
            _ordinal++;
            var times = style.Losses.Count(number => number == _ordinal);
            if (!isTired && _ordinal % style.LossInterval == 0)
                times = 1;
            if (style.LosesLast && !_hasLostLast && (segment.Has(Control.F) || (segment.DataEnd + EndTolerance).IsAfter(end ?? 0)))
            {
                _hasLostLast = true;
                times = 1;
            }

            _doomed.AddRange(Enumerable.Repeat(segment.Sequence, times));
        }

        var index = _doomed.FindIndex(number => !segment.Sequence.IsAfter(number) && segment.DataEnd.IsAfter(number));
        if (index < 0)
            return false;
        _doomed.RemoveAt(index);
        return true;
    }
}
