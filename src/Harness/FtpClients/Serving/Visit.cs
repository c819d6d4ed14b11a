using Conformance.Stack.Simulation;

namespace Conformance.Harness.FtpClients.Serving;

/// <summary>A command as it came, without its line end.</summary>
internal sealed record HeardCommand(string Verb, string Argument)
{
    public override string ToString() => Argument == "" ? Verb : $"{Verb} {Argument}";
}

/// <summary>What the server notices about a client, besides its commands.</summary>
internal enum Sight
{
    SpokeBeforeGreeting,
    BareLineFeed,
    TelnetNegotiation,
    MalformedArgument,

    /// <summary>It began with a TLS handshake where a greeting or a command was due.</summary>
    UnexpectedTls,
    ProtectedControl,
    ClearPassword,
    ClearData,
    ProtectedData,

    /// <summary>After PROT P, its data connection had no handshake.</summary>
    FailedDataHandshake,
    UploadWithoutCloseNotify,
    ActiveTransfer,
    ConnectedElsewhere,
}

/// <summary>All that happens on the server during one run of a client. Its sessions may be on several threads.</summary>
internal sealed class Visit(TimeProvider clock)
{
    // A client that loops must not fill our memory.
    private const int MaxLines = 2000;

    // A client that tries again has shown what it does after this many setbacks, or sessions.
    private const int MaxSetbacks = 2;
    private const int MaxSessions = 6;

    private readonly Lock _lock = new();
    private readonly List<(string Mark, string Text)> _lines = [];
    private readonly List<HeardCommand> _commands = [];
    private readonly HashSet<string> _moments = [];
    private readonly Dictionary<Sight, string> _sights = [];
    private long _lastSign = clock.GetTimestamp();
    private int _pauses;
    private int _setbacks;
    private int _sessions;

    public IReadOnlyList<(string Mark, string Text)> Lines => Locked(() => _lines.ToList());

    public IReadOnlyList<HeardCommand> Commands => Locked(() => _commands.ToList());

    public TimeProvider Clock => clock;

    public int Sessions => _sessions;

    /// <summary>The server has said that something failed for now, or has broken a connection. A client may wait and try again.</summary>
    public bool HadSetback => _setbacks > 0;

    /// <summary>From now on the server behaves, but has no file, so that a client which keeps trying comes to an end.</summary>
    public bool IsTired => _setbacks >= MaxSetbacks || _sessions > MaxSessions;

    /// <summary>How long the server has been waiting for the client.</summary>
    public TimeSpan Silence => _pauses > 0 ? TimeSpan.Zero : clock.GetElapsedTime(Interlocked.Read(ref _lastSign));

    /// <summary>Whether a verb has come, or a moment of <see cref="ServerPlan"/>.</summary>
    public bool Reached(string moment) => Locked(() => _moments.Contains(moment));

    /// <summary>The command or detail that first showed a sight, or null if nothing did.</summary>
    public string? Saw(Sight sight) => Locked(() => _sights.GetValueOrDefault(sight));

    public void NoteSession() => Interlocked.Increment(ref _sessions);

    public void NoteSetback() => Interlocked.Increment(ref _setbacks);

    public void NoteProgress() => Interlocked.Exchange(ref _lastSign, clock.GetTimestamp());

    public void Reach(string moment) => Locked(() => _moments.Add(moment));

    public void See(Sight sight, string detail = "") => Locked(() => _sights.TryAdd(sight, detail));

    public void Hear(HeardCommand command)
    {
        lock (_lock)
        {
            if (_commands.Count < MaxLines)
                _commands.Add(command);
        }

        Log("<", $"{command}");
    }

    public void Log(string mark, string text)
    {
        NoteProgress();
        lock (_lock)
        {
            if (_lines.Count < MaxLines)
                _lines.Add((mark, text));
        }
    }

    /// <summary>The server's own pauses are not the client's silence.</summary>
    public async Task PauseAsync(TimeSpan time, CancellationToken cancellation)
    {
        Interlocked.Increment(ref _pauses);
        try
        {
            await clock.DelayAsync(time, cancellation);
        }
        finally
        {
            NoteProgress();
            Interlocked.Decrement(ref _pauses);
        }
    }

    private T Locked<T>(Func<T> work)
    {
        lock (_lock)
            return work();
    }
}
