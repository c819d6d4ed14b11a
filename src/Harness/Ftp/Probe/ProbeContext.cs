using Conformance.Harness.Core.Observing;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Ftp.Probe;

/// <summary>What all the connections of one attempt share.</summary>
internal sealed class ProbeContext(FtpSite site, ServerKnowledge knowledge, Conversation conversation, Action<Violation> report)
{
    // Servers give up after round numbers of seconds too. With a margin, a timeout of theirs that equals ours is never a toss-up.
    private const double Margin = 1.1;

    // Still long enough for a server on the same network to answer, if for once it does.
    private const double ShareAfterManyHangs = 0.05;

    public FtpSite Site => site;

    public ServerKnowledge Knowledge => knowledge;

    public Conversation Conversation => conversation;

    public History History { get; } = new(knowledge);

    /// <summary>The command that sets up data connections in this attempt, unless the scenario chooses another.</summary>
    public string DataCommand => OtherDataCommand ?? knowledge.DataCommand;

    /// <summary>Set if this attempt is to take another route than usual.</summary>
    public string? OtherDataCommand { get; init; }

    /// <summary>Set-up commands that went unanswered, though the session could be opened again.</summary>
    public List<ViolationException> Lapses { get; } = [];

    /// <summary>Empty outside a scenario.</summary>
    public string ScenarioId { get; init; } = "";

    /// <summary>Waits the whole timeout even for a command that always hangs, as the scenario that reports it must.</summary>
    public bool IsPatient { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Waits after every reply to see whether a second follows. It is slow, but it names the guilty command.</summary>
    public bool IsCareful { get; init; }

    /// <summary>An extra reply was seen, and it is not known which command it belonged to.</summary>
    public string? OutOfStep { get; set; }

    /// <summary>The server has greeted us during this attempt.</summary>
    public bool HadContact { get; set; }

    /// <summary>Set if other scenarios may start while this one waits.</summary>
    public QuietSignal? Quiet { get; init; }

    /// <summary>The verb of the first command after a login that the server left unanswered.</summary>
    public string? FirstUnanswered { get; set; }

    /// <summary>The server went away while it was being asked whether it has a command, which is no part of the scenario.</summary>
    public bool WasLostInAside { get; set; }

    /// <summary>How many control connections have been made.</summary>
    public int Connections { get; set; }

    /// <summary>How many control or data connections have been reset on purpose.</summary>
    public int Resets { get; set; }

    public void Report(Violation violation) => report(violation);

    public Task DelayAsync(TimeSpan delay)
    {
        if (Quiet is { } quiet && delay > quiet.After * 3)
            quiet.Signal();
        return site.Clock.DelayAsync(delay, Cancellation);
    }

    public async Task<bool> EndsWithinAsync(Task task, TimeSpan limit)
    {
        if (Quiet is { } quiet && limit > quiet.After * 3)
        {
            if (await site.Clock.EndsWithinAsync(task, quiet.After, Cancellation))
                return true;
            quiet.Signal();
            limit -= quiet.After;
        }

        return await site.Clock.EndsWithinAsync(task, limit, Cancellation);
    }

    /// <summary>Runs work whose lines a short report leaves out.</summary>
    public async Task<T> AsRoutineAsync<T>(Func<Task<T>> work)
    {
        var wasRoutine = conversation.IsRoutine;
        conversation.IsRoutine = true;
        try
        {
            return await work();
        }
        finally
        {
            conversation.IsRoutine = wasRoutine;
        }
    }

    /// <summary>The timeout, or a fraction of it where the server always hangs, so that one fault does not cost hours.</summary>
    public TimeSpan PatienceFor(FtpSymptom symptom) => site.Timeout * (IsImpatientWith(symptom) ? ShareAfterManyHangs : Margin);

    /// <summary>A violation, because the server hung. After a shortened wait it proves nothing, so the scenario is skipped.</summary>
    public SilenceException Hung(FtpSymptom symptom, string message, bool isLenient = false)
    {
        var silence = new SilenceException(message) { Symptom = symptom, IsLenient = isLenient, InSetUp = IsImpatientWith(symptom) };
        if (ScenarioId.Length > 0)
            knowledge.NoteHang(symptom, ScenarioId);
        return silence;
    }

    /// <summary>Runs an operation that must end within the timeout.</summary>
    /// <exception cref="TimeoutException">It did not.</exception>
    public async Task<T> TimedAsync<T>(Func<CancellationToken, ValueTask<T>> operation)
    {
        using var deadline = new Deadline(site.Clock, site.Timeout, Cancellation);
        try
        {
            return await operation(deadline.Token);
        }
        catch (OperationCanceledException) when (deadline.Expired)
        {
            throw new TimeoutException($"no answer within {site.Timeout.TotalSeconds:0.###} s");
        }
    }

    /// <summary>Runs preparation or inspection, whose failure is not the scenario's subject.</summary>
    public static async Task<T> AsSetUpAsync<T>(Func<Task<T>> work)
    {
        try
        {
            return await work();
        }
        catch (ViolationException violation)
        {
            throw violation.AsSetUp();
        }
    }

    /// <inheritdoc cref="AsSetUpAsync{T}"/>
    public static Task AsSetUpAsync(Func<Task> work) =>
        AsSetUpAsync(async () =>
        {
            await work();
            return true;
        });

    private bool IsImpatientWith(FtpSymptom symptom) =>
        knowledge.AlwaysHangs(symptom) && !(IsPatient && !History.IsPaused && History.Requests is [.., { Purpose: Purpose.Subject }]);
}
