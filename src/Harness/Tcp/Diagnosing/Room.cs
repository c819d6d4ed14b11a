using Conformance.Stack.Simulation;

namespace Conformance.Harness.Tcp.Diagnosing;

/// <summary>
/// How many scenarios a stack can take at once. Nobody tells us, so the number grows while all goes well and falls when a SYN gets no
/// answer, much as a congestion window does.
/// </summary>
internal sealed class Room(Simulator simulator)
{
    /// <summary>With this many, the longest single scenario takes as long as all the others.</summary>
    public const int Most = 20;

    // Once a stack has been full, it takes this many untroubled scenarios before we try one more at a time.
    private const int CalmPerStep = 10;

    private readonly WaitQueue _queue = new(simulator, "a scenario waits for room on the stack");
    private int _limit = 2;
    private int _calm;
    private bool _hasBeenFull;

    public int Occupants { get; private set; }

    /// <summary>Returns how many scenarios are inside, this one included.</summary>
    public async Task<int> EnterAsync(CancellationToken cancellation)
    {
        while (Occupants >= _limit)
            await _queue.WaitAsync(cancellation);
        return ++Occupants;
    }

    /// <param name="crowd">What <see cref="EnterAsync"/> returned.</param>
    /// <param name="sawStrain">The scenario found the stack short of room.</param>
    public void Leave(int crowd, bool sawStrain)
    {
        Occupants--;
        if (sawStrain)
        {
            _hasBeenFull = true;
            _calm = 0;
            _limit = Math.Clamp(crowd - 1, 1, _limit);
        }
        else if (!_hasBeenFull || ++_calm % CalmPerStep == 0)
        {
            _limit = Math.Min(_limit + 1, Most);
        }

        _queue.WakeAll();
    }
}
