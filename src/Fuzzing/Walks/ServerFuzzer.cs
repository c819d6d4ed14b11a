using Conformance.Apps.Text;
using Conformance.Fuzzing.Inputs;
using Conformance.Harness.Ftp;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Text;

namespace Conformance.Fuzzing.Walks;

/// <summary>Calibrates a server, walks it at random until the time is up, and shrinks each new disagreement.</summary>
internal sealed class ServerFuzzer(FtpSite site, int seed, TimeSpan time)
{
    public const int MaxFindings = 10;

    // A finding that comes late is still shrunk, which may make the run this much longer.
    private const double Overtime = 1.5;

    private readonly Experience _experience = new();
    private readonly HashSet<Sign> _seenOnce = [];
    private WalkRunner? _runner;
    private long _start;
    private bool _isServerDead;

    public int Walks { get; private set; }

    public long Commands => _runner?.Commands ?? 0;

    /// <summary>How many walks ended early, because the server's state was no longer known.</summary>
    public int Undecided { get; private set; }

    /// <summary>Why the last of those walks ended.</summary>
    public string WhyUndecided { get; private set; } = "";

    public List<WalkFinding> Findings { get; } = [];

    public List<string> Notes { get; } = [];

    /// <summary>Is called after each walk.</summary>
    public Action? OnWalk { get; set; }

    /// <summary>Is called with each finding, once it is in <see cref="Findings"/>.</summary>
    public Action<WalkFinding>? OnFinding { get; set; }

    private WalkRunner Runner => _runner!;

    private TimeSpan Elapsed => site.Clock.GetElapsedTime(_start);

    private bool CanGoOn => !_isServerDead && Findings.Count < MaxFindings;

    /// <exception cref="InputException">The server cannot be walked.</exception>
    public async Task RunAsync(CancellationToken cancellation)
    {
        using var target = new FtpTarget(site);
        _runner = new WalkRunner(target, _experience, cancellation);
        try
        {
            await target.OpenAsync(cancellation);
            var workspace = await Runner.FindWorkspaceAsync();
            RequireUploads(workspace, target.Calibration);
            var reading = new CalibrationReading(target.Calibration, hasDirectory: workspace.Prefix.Length == 0);
            foreach (var shortcoming in reading.Shortcomings.TakeWhile(_ => CanGoOn))
                await ReportAsync(shortcoming);
            await WalkAsync(reading.Repertoire);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            Notes.Add("Interrupted.");
        }
        finally
        {
            Notes.AddRange(await target.CloseAsync());
        }
    }

    private static void RequireUploads(Workspace workspace, Calibration calibration)
    {
        if (workspace.Unwritable is { } unwritable)
            throw new InputException($"the server takes no upload, so it cannot be fuzzed: a walk {unwritable.Message}");
        if (calibration.UploadFailure is { } failure)
            throw new InputException($"the server takes no upload, so it cannot be fuzzed: {WireText.Printable(failure.Message)}");
    }

    /// <summary>Reports what the calibration has shown, as a finding if a walk shows it too, and otherwise as a note.</summary>
    private async Task ReportAsync(Shortcoming shortcoming)
    {
        var outcome = shortcoming.Demonstration is { } moves ? await Runner.TakeAsync(moves, shortcoming.Repertoire) : null;
        var finding = outcome?.Sign is null ? null : await Runner.FindingFromAsync(outcome);
        _isServerDead = outcome is { HasKilled: true };
        if (finding is not null && (finding.Replays || _isServerDead))
            Add(finding);
        else
            Notes.Add(shortcoming.Note);
    }

    private async Task WalkAsync(Repertoire repertoire)
    {
        var random = new Random(seed);
        var known = new KnownFaults(repertoire, _experience);
        _start = site.Clock.GetTimestamp();
        while (CanGoOn && (Walks == 0 || Elapsed < time))
        {
            var outcome = await Runner.TakeAsync(new WalkMaker(random, repertoire, site.MaxFileSize).Make(), repertoire);
            Walks++;
            if (outcome.IsUndecided)
            {
                Undecided++;
                WhyUndecided = outcome.Message;
            }

            if (outcome.Sign is not null && !known.Explains(outcome.Sign))
                await PursueAsync(outcome, repertoire, known);
            OnWalk?.Invoke();
        }

        Notes.AddRange(_experience.Notes());
        foreach (var (command, reason) in repertoire.Abandoned)
            Notes.Add($"Walks stopped using {Move.VerbOf(command)}, which a firewall may be blocking: {reason}");
        if (known.LeftOut.Count > 0)
            Notes.Add($"To get past these findings, later walks left out {string.Join(", ", known.LeftOut)}. Run again once they are fixed.");
    }

    /// <summary>Confirms and shrinks a disagreement, and reports it unless it turns out to be a known one.</summary>
    private async Task PursueAsync(WalkOutcome first, Repertoire repertoire, KnownFaults known)
    {
        var sign = first.Sign!;
        var best = first;
        async Task<bool> FailsAsync(List<Move> moves)
        {
            var outcome = await Runner.TakeAsync(moves, repertoire);
            var fails = outcome.HasKilled || (outcome.Sign?.Problem == sign.Problem && outcome.Sign.Verb == sign.Verb);
            if (fails)
                best = outcome;
            return fails;
        }

        // A server's race, or a hiccup of the network, is not worth a transcript that will pass.
        if (!first.HasKilled && !await FailsAsync(first.Moves))
        {
            if (_seenOnce.Add(sign))
                Notes.Add($"Seen once and not again: {first.Message}");
            return;
        }

        await Shrinker.ShrinkAsync(best.Moves, FailsAsync, move => move.Simpler(), () => !best.HasKilled && Elapsed < time * Overtime);
        _isServerDead = best.HasKilled;
        if (known.Explains(best.Sign!))
        {
            known.AddSymptom(sign);
            return;
        }

        Add(await Runner.FindingFromAsync(best));
        // Once the time is up no walk follows, and this one may not be fully shrunk.
        if (Elapsed < time)
            known.Add(best);
    }

    private void Add(WalkFinding finding)
    {
        Findings.Add(finding);
        OnFinding?.Invoke(finding);
    }
}
