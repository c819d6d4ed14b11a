using System.Net.Sockets;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Text;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Ftp.Calibrating;

/// <summary>The first visit to a server: is it there, does the account work, how do data connections work, and where can we write?</summary>
internal sealed class Survey(ProbeContext context, Scratch scratch)
{
    private readonly Opening _opening = new(LogIn: true, context.Site.Url.Security);
    private FtpProbe? _probe;

    /// <exception cref="InputException">The server cannot be judged.</exception>
    public async Task RunAsync()
    {
        try
        {
            _probe = await FirstSessionAsync();
            await TolerateAsync(scratch.FindHomeAsync);
            await ChooseDataCommandAsync();
            await TolerateAsync(scratch.MakeDirectoryAsync, leavesHome: true);
            await TolerateAsync(scratch.TryWritingAsync, needed: scratch is { Directory: null, Unwritable: null } && !context.Site.InPlace);
            await (_probe?.QuitAsync() ?? Task.CompletedTask);
        }
        catch (Exception error)
            when (error is ServerGoneException or ViolationException or SkipException or NetworkException or TimeoutException)
        {
            throw new InputException(context.Conversation.Clean($"{context.Site.Url.Authority}: {error.Message}"));
        }
        finally
        {
            _probe?.Dispose();
        }
    }

    private async Task<FtpProbe> FirstSessionAsync()
    {
        var resolved = await context.TimedAsync(cancellation => context.Site.Network.ResolveAsync(context.Site.Url.Host, cancellation));
        // More of the suite applies over IPv4, so a name such as localhost tries that first.
        var addresses = new Queue<System.Net.IPAddress>(resolved.OrderBy(address => address.AddressFamily != AddressFamily.InterNetwork));
        ServerGoneException? first = null;
        while (addresses.TryPeek(out var address))
        {
            context.Knowledge.Address = address;
            try
            {
                return await new SessionOpener(context).OpenAsync(_opening with { IsFirst = true });
            }
            catch (ViolationException violation) when (violation is { IsTransient: true, Symptom: FtpSymptom { Trouble: Trouble.ControlHandshake } })
            {
                // Again, with the other version of TLS.
            }
            catch (ServerGoneException gone) when (gone.IsDead)
            {
                first ??= gone;
                addresses.Dequeue();
            }
        }

        throw first!;
    }

    private async Task ChooseDataCommandAsync()
    {
        string[] candidates = DataChannel.ProtocolOf(context.Knowledge.Address) == 1 ? ["PASV", "EPSV", "PORT", "EPRT"] : ["EPSV", "EPRT"];
        context.Knowledge.DataCommand = candidates[0];
        foreach (var command in candidates)
        {
            var works = false;
            await TolerateAsync(async probe => works = (await probe.PrepareDataAsync(command)).IsSuccess);
            if (!works)
                continue;
            context.Knowledge.DataCommand = command;
            break;
        }
    }

    /// <summary>A fault here is left for a scenario to report. The next question gets a new session.</summary>
    private async Task TolerateAsync(Func<FtpProbe, Task> question, bool leavesHome = false, bool needed = true)
    {
        if (!needed)
            return;
        _probe ??= await new SessionOpener(context).OpenAsync(_opening);
        try
        {
            await question(_probe);
            if (!leavesHome)
                return;
            await _probe.QuitAsync();
        }
        catch (ViolationException)
        {
            _probe.Dispose();
        }

        _probe = null;
    }
}
