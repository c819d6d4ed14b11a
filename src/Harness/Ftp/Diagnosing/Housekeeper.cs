using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Calibrating;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Ftp.World;
using Conformance.Harness.Text;
using Conformance.Stack.Simulation;

namespace Conformance.Harness.Ftp.Diagnosing;

/// <summary>The work on a server that belongs to no scenario: the first visit, the calibration, and cleaning up.</summary>
internal sealed class Housekeeper(FtpServerState server)
{
    // The second try is for an upload that Ctrl-C cut off and the server was still finishing, and the third for a server that stumbles.
    private const int CleaningTries = 3;

    // A server on this machine is up within a few tenths of a second, and one that takes longer should not be pestered.
    private static readonly TimeSpan FirstRest = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(1);

    /// <exception cref="InputException">The server cannot be judged.</exception>
    public Task SurveyAsync(CancellationToken cancellation) =>
        QuietlyAsync(context => new Survey(context, server.Scratch).RunAsync(), cancellation);

    /// <summary>
    /// False if the server went away meanwhile. What a dying server did is then forgotten, and the next scenario notices.
    /// </summary>
    public async Task<bool> CalibrateAsync(bool triesTwoSessions, CancellationToken cancellation)
    {
        var calibration = new Calibration();
        using var experiments = new Experimenter(isCareful => server.NewQuietContext(isCareful, cancellation), server.Scratch);
        try
        {
            await new Calibrator(server.Site, server.Knowledge, server.Scratch, experiments, calibration).RunAsync(triesTwoSessions);
            await experiments.EndSessionAsync();
        }
        catch (ServerGoneException)
        {
            server.Knowledge.WasLostInCalibration = true;
            return false;
        }

        server.Calibration = calibration;
        return true;
    }

    /// <summary>Tries to log in until that works, the time is up or there is no hope, and at least once.</summary>
    public async Task<bool> AwaitServiceAsync(TimeSpan limit, Func<bool> isHopeless, bool isKnown, CancellationToken cancellation)
    {
        var clock = server.Site.Clock;
        var start = clock.GetTimestamp();
        for (var rest = FirstRest; ; rest = rest < LongestRest ? rest * 1.5 : rest)
        {
            if (await new Survey(server.NewQuietContext(isCareful: false, cancellation), server.Scratch).IsServingAsync(isKnown))
                return true;
            if (isHopeless() || clock.GetElapsedTime(start) >= limit)
                return false;
            await clock.DelayAsync(rest, cancellation);
        }
    }

    /// <summary>Removes the directory of an earlier run, which was killed. Returns a note for the user if it stays.</summary>
    public async Task<string?> RemoveLeftoverAsync(string token, CancellationToken cancellation)
    {
        var earlier = new FtpServerState(server.Site with { Token = token });
        earlier.Scratch.Doubt();
        var housekeeper = new Housekeeper(earlier);
        await housekeeper.SurveyAsync(cancellation);
        return await housekeeper.CleanUpAsync();
    }

    /// <summary>Tries the login of a user who does not exist, once in a run.</summary>
    public async Task<bool> AcceptsAnyLoginAsync(CancellationToken cancellation)
    {
        if (server.Knowledge.AcceptsAnyLogin is { } known)
            return known;
        var context = server.NewQuietContext(isCareful: false, cancellation);
        try
        {
            using var probe = await new SessionOpener(context).OpenAsync(new Opening(LogIn: false, server.Site.Url.Security));
            var reply = await probe.SendAsync($"USER no{server.Site.Token}");
            if (reply.Code / 100 == 3)
                reply = await probe.SendAsync("PASS wrong");
            server.Knowledge.AcceptsAnyLogin = reply.IsSuccess;
        }
        catch (Exception error) when (error is ViolationException or ServerGoneException)
        {
            server.Knowledge.AcceptsAnyLogin = false;
        }

        return server.Knowledge.AcceptsAnyLogin.Value;
    }

    /// <summary>Removes all that the run has made. Returns a note for the user if something stays.</summary>
    public async Task<string?> CleanUpAsync()
    {
        var scratch = server.Scratch;
        string? problem = null;
        for (var tries = 0; scratch.IsUsed && tries < CleaningTries && (tries == 0 || problem is not null); tries++)
        {
            try
            {
                await QuietlyAsync(
                    async context => problem = await TryCleaningAsync(context, asksForUtf8: tries == 1),
                    CancellationToken.None
                );
            }
            catch (ServerGoneException gone)
            {
                problem = server.NewQuietContext(isCareful: false, CancellationToken.None).Conversation.Clean(gone.Message);
                break;
            }
        }

        var leftover = scratch.Directory ?? scratch.Abandoned ?? $"{scratch.Prefix}*";
        scratch.Retire();
        return problem is null ? null : $"Could not remove {leftover} from the server: {problem}";
    }

    private async Task<string?> TryCleaningAsync(ProbeContext context, bool asksForUtf8)
    {
        Task<FtpProbe> OpenAsync() => new SessionOpener(context).OpenAsync(Opening.LoggedIn(server.Site));
        Cleaner? cleaner = null;
        try
        {
            cleaner = new Cleaner(await OpenAsync(), server.Scratch, server.Calibration) { Reopen = OpenAsync };
            var isRemoved = await cleaner.RemoveAllAsync(asksForUtf8);
            await cleaner.Probe.QuitAsync();
            return isRemoved ? null : "the server refused";
        }
        catch (Exception error) when (error is ViolationException or SkipException)
        {
            return context.Conversation.Clean(error.Message);
        }
        finally
        {
            cleaner?.Probe.Dispose();
        }
    }

    /// <summary>The work is done again, carefully, if extra replies put it out of step.</summary>
    private async Task QuietlyAsync(Func<ProbeContext, Task> work, CancellationToken cancellation)
    {
        foreach (var isCareful in (bool[])[false, true])
        {
            var context = server.NewQuietContext(isCareful, cancellation);
            try
            {
                await work(context);
            }
            catch (InputException) when (!isCareful && context.OutOfStep is not null)
            {
                continue;
            }

            if (context.OutOfStep is null)
                return;
        }
    }
}
