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
        var isTouring = true;
        _start = site.Clock.GetTimestamp();
        while (CanGoOn && (Walks == 0 || Elapsed < time))
        {
            var findingsBefore = Findings.Count;
            var moves = isTouring ? RequiredSuccess.Tour : new WalkMaker(random, repertoire, site.MaxFileSize).Make();
            var outcome = await Runner.TakeAsync(moves, repertoire);
            Walks++;
            if (outcome.IsUndecided)
            {
                Undecided++;
                WhyUndecided = outcome.Message;
            }

            if (outcome.Sign is not null && !known.Explains(outcome.Sign))
            {
                _experience.IsRepeating = true;
                await PursueAsync(outcome, repertoire, known);
                _experience.IsRepeating = false;
            }

            // A finding cuts the tour short, so it is taken again.
            isTouring &= Findings.Count > findingsBefore;
            OnWalk?.Invoke();
        }

        Notes.AddRange(_experience.Notes());
        foreach (var (command, reason) in repertoire.Abandoned)
            Notes.Add($"Walks stopped using {Move.VerbOf(command)}, which a firewall may be blocking: {reason}");
        if (known.LeftOut.Count > 0)
            Notes.Add($"Later walks left out {string.Join(", ", known.LeftOut)}, so run again when the findings are fixed.");
    }

    /// <summary>Confirms and shrinks a disagreement, and reports it unless it turns out to be a known one.</summary>
    private async Task PursueAsync(WalkOutcome first, Repertoire repertoire, KnownFaults known)
    {
        var sign = first.Sign!;
        bool IsTheSame(WalkOutcome other) => other.HasKilled || (other.Sign?.Problem == sign.Problem && other.Sign.Verb == sign.Verb);

        // A server's race, or a hiccup of the network, is not worth a transcript that will pass.
        var best = first.HasKilled ? first : await Runner.TakeAsync(first.Moves, repertoire);
        if (!IsTheSame(best))
        {
            if (best.Sign is null && _seenOnce.Add(sign))
                Notes.Add($"Seen once and not again: {first.Message}");
            return;
        }

        async Task<bool> FailsAsync(List<Move> moves)
        {
            var outcome = await Runner.TakeAsync(moves, repertoire);
            if (!IsTheSame(outcome))
                return false;
            best = outcome;
            return true;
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
