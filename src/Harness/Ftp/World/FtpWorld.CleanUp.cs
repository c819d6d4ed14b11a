using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.World;

// The end of a scenario.
internal sealed partial class FtpWorld
{
    /// <summary>After a violation, what a plain upload and download did to the scenario's data.</summary>
    public Damage PlainTransferDamage { get; private set; }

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
        var mayBeCorruption = stop is ViolationException { Symptom: null or FtpSymptom { IsAftermath: true } or FtpSymptom { Trouble: Trouble.WrongText } };
        if (mayBeCorruption && _largest is { } content && !Calibration.NeedsNewSessions && !Calibration.IsBroken("RETR"))
            PlainTransferDamage = await RoundTripAsync(last!, content);

        if (_workspace.IsDirty)
            await new Cleaner(last!, Scratch, Calibration).RemoveAsync(_workspace);
        else
            Scratch.Return(_workspace);
        await (last?.QuitAsync() ?? Task.CompletedTask);
    }

    private Task<FtpProbe> ReopenAsync() => OpenAsync(Opening.LoggedIn(context.Site));

    /// <summary>The control experiment: if the scenario's data does not survive the plainest transfer, that is the real fault.</summary>
    private static async Task<Damage> RoundTripAsync(FtpProbe probe, Content content)
    {
        if (content.Length > ProbeTransfer.DefaultLimit || !(await probe.TransferAsync("STOR control", "I", content)).Reply.IsSuccess)
            return Damage.None;
        var back = await probe.TransferAsync("RETR control", "I");
        return back.Reply.IsSuccess ? back.Data.DamageTo(content) : Damage.None;
    }
}
