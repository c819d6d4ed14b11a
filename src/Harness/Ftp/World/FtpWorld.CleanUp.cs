using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.World;

// The end of a scenario.
internal sealed partial class FtpWorld
{
    // Calibration has shown whether a file as short as this survives.
    private const int PlainFileLength = 32;
    private const int MaxControlFiles = 3;

    /// <summary>After a violation, what a plain upload and download did to the scenario's data.</summary>
    public Damage PlainTransferDamage { get; private set; }

    /// <summary>After a violation, what became of one of the scenario's given files when it was made again and fetched at once.</summary>
    public FtpSymptom? GivenFileTrouble { get; private set; }

    /// <summary>The files that the scenario's Givens have made, by their last name.</summary>
    public List<(string Name, Content Content)> GivenFiles { get; } = [];

    /// <summary>Whatever stopped the steps, says goodbye and removes the scenario's files.</summary>
    public async Task FinishAsync(Exception? stop)
    {
        try
        {
            await CleanUpAsync(stop);
        }
        catch (Exception error) when (error is ViolationException or SkipException)
        {
            // The end of the run removes what is left.
        }
    }

    private async Task CleanUpAsync(Exception? stop)
    {
        if (_workspace is null)
            return;
        attempt.Conversation.IsMuted = true;
        context.History.IsPaused = true;
        var reusable = stop is null or SkipException ? OpenProbes.FirstOrDefault(probe => probe.IsIdle) : null;
        var endedBadly = OpenProbes.Any(probe => probe.Control.IsClosed || probe.Control.Pending.Count > 0) || stop is ViolationException;
        foreach (var probe in OpenProbes.Where(probe => probe != reusable).ToList())
            await probe.QuitAsync();

        // After a bad end, a new session also shows whether the server is still alive.
        using var last = reusable ?? (_workspace.IsDirty || endedBadly ? await ReopenAsync() : null);
        var isWorthExperiments = stop is ViolationException { InSetUp: false, Symptom: not FtpSymptom { IsHang: true } };
        if (isWorthExperiments && last is not null && !Calibration.NeedsNewSessions && Calibration.DownloadFailure is null)
            await ExperimentAsync(last, stop is ViolationException { Symptom: null or FtpSymptom { IsAftermath: true } });

        if (_workspace.IsDirty)
            await new Cleaner(last!, Scratch, Calibration).RemoveAsync(_workspace);
        else
            Scratch.Return(_workspace);
        await (last?.QuitAsync() ?? Task.CompletedTask);
    }

    private Task<FtpProbe> ReopenAsync() => OpenAsync(Opening.LoggedIn(context.Site));

    /// <summary>The control experiments. If the scenario's data does not survive the plainest transfer, that is the real fault.</summary>
    private async Task ExperimentAsync(FtpProbe probe, bool isAboutData)
    {
        var plainLength = Calibration.Defects.Any(defect => defect.Kind == DefectKind.Corruption) ? 0 : PlainFileLength;
        var unusual = GivenFiles.Where(file => file.Content.Length > plainLength || History.FormOf(file.Name) != Circumstances.None);
        foreach (var (name, content) in unusual.Take(MaxControlFiles))
        {
            GivenFileTrouble = await RoundTripAsync(probe, $"c{name}", content);
            if (GivenFileTrouble is null)
                continue;
            if (History.FormOf(name) == Circumstances.None)
                PlainTransferDamage = GivenFileTrouble.Damage;
            return;
        }

        if (isAboutData && _largest is { } largest)
            PlainTransferDamage = (await RoundTripAsync(probe, "control", largest))?.Damage ?? Damage.None;
    }

    /// <summary>Null if the file comes back whole, or if the server does not take it at all.</summary>
    private static async Task<FtpSymptom?> RoundTripAsync(FtpProbe probe, string name, Content content)
    {
        if (content.Length > ProbeTransfer.DefaultLimit || !(await probe.TransferAsync($"STOR {name}", "I", content)).Reply.IsSuccess)
            return null;
        var back = await probe.TransferAsync($"RETR {name}", "I");
        if (!back.Reply.IsSuccess)
            return back.Reply.Code == 550 ? new FtpSymptom(Trouble.LostFile) : null;
        return back.Data.DamageTo(content) is not Damage.None and var damage ? new FtpSymptom(Trouble.WrongData) { Damage = damage } : null;
    }
}
