using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;

namespace Conformance.Harness.Ftp.Calibrating;

/// <summary>
/// Runs the experiments of a calibration in one workspace. They share a session while they succeed, since a small server has few
/// connections to spare. One that fails is repeated in a new session, so that a hiccup does not condemn an instrument.
/// </summary>
internal sealed class Experimenter(Func<bool, ProbeContext> newContext, Scratch scratch) : IDisposable
{
    private ProbeContext? _context;
    private FtpProbe? _probe;

    public Workspace Workspace { get; } = scratch.Lease();

    /// <summary>Gives every experiment a session of its own.</summary>
    public bool AlwaysRenews { get; set; }

    /// <summary>What stopped the last experiment, if something did.</summary>
    public ViolationException? Failure { get; private set; }

    /// <summary>Whether an experiment comes out true, at the first try or the second.</summary>
    public async Task<bool> HoldsAsync(Func<FtpProbe, Task<bool>> experiment) => await TryAsync(experiment) || await TryAsync(experiment);

    /// <inheritdoc cref="HoldsAsync"/>
    public async Task<bool> HoldsInNewSessionAsync(Func<FtpProbe, Task<bool>> experiment)
    {
        await EndSessionAsync();
        return await HoldsAsync(experiment);
    }

    /// <summary>Runs an experiment once. Anything that the server does wrong makes it false.</summary>
    public async Task<bool> TryAsync(Func<FtpProbe, Task<bool>> experiment)
    {
        var holds = false;
        Failure = null;
        try
        {
            holds = await experiment(_probe ??= await OpenAsync());
        }
        catch (Exception error) when (error is ViolationException or SkipException)
        {
            Failure = error as ViolationException;
        }

        if (!holds || AlwaysRenews || _probe is not { IsIdle: true } || _context!.OutOfStep is not null)
            await EndSessionAsync();
        return holds && _context!.OutOfStep is null;
    }

    public async Task EndSessionAsync()
    {
        var probe = _probe;
        _probe = null;
        try
        {
            await (probe?.QuitAsync() ?? Task.CompletedTask);
        }
        catch (ViolationException)
        {
            // The scenarios about QUIT report this.
        }
    }

    /// <summary>A session beside that of the running experiment.</summary>
    public Task<FtpProbe> OpenSecondAsync() => OpenAsync(_context!, isSecond: true);

    public void Dispose() => _probe?.Dispose();

    private Task<FtpProbe> OpenAsync()
    {
        // After an extra reply, the next session looks out for which command it belongs to.
        _context = newContext(_context?.OutOfStep is not null);
        return OpenAsync(_context, isSecond: false);
    }

    private async Task<FtpProbe> OpenAsync(ProbeContext context, bool isSecond)
    {
        var probe = await new SessionOpener(context).OpenAsync(Opening.LoggedIn(context.Site) with { IsSecond = isSecond });
        try
        {
            await scratch.EnterAsync(probe, Workspace);
            return probe;
        }
        catch
        {
            probe.Dispose();
            throw;
        }
    }
}
