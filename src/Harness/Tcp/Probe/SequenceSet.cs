namespace Conformance.Harness.Tcp.Probe;

/// <summary>A set of sequence numbers: all from a start up to <see cref="Next"/>, and islands beyond that.</summary>
internal sealed class SequenceSet(uint start)
{
    private readonly List<(uint From, uint To)> _islands = [];

    /// <summary>The first number that is missing.</summary>
    public uint Next { get; private set; } = start;

    /// <summary>The island that has changed last comes first, as in a SACK option.</summary>
    public IReadOnlyList<(uint From, uint To)> Islands => _islands;

    public void Add(uint from, uint to)
    {
        if (from == to || !to.IsAfter(Next))
            return;
        foreach (var island in _islands.FindAll(island => !island.From.IsAfter(to) && !from.IsAfter(island.To)))
        {
            _islands.Remove(island);
            from = from.IsAfter(island.From) ? island.From : from;
            to = to.IsAfter(island.To) ? to : island.To;
        }

        if (from.IsAfter(Next))
            _islands.Insert(0, (from, to));
        else
            Next = to;
    }

    public bool Contains(uint from, uint to) => !to.IsAfter(Next) || _islands.Exists(one => !one.From.IsAfter(from) && !to.IsAfter(one.To));

    public void ForgetIslands() => _islands.Clear();
}
