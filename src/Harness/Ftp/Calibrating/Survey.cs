using System.Net.Sockets;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Harness.Text;
using Conformance.Stack.Sockets;

namespace Conformance.Harness.Ftp.Calibrating;

/// <summary>
/// The first visit to a server: is it there, does the account work, how do data connections work, and where can we write?
/// </summary>
internal sealed class Survey(ProbeContext context, Scratch scratch)
{
    private readonly Opening _opening = new(LogIn: true, context.Site.Url.Security);
    private FtpProbe? _probe;

    /// <exception cref="InputException">The server cannot be judged.</exception>
    public async Task RunAsync()
    {
        try
        {
            // A server that we have met before gets the usual patience.
            var isKnown = context.Knowledge.HasLetUsIn;
            _probe = await (isKnown ? new SessionOpener(context).OpenAsync(_opening) : FirstSessionAsync());
            await TolerateAsync(FindHomeAsync);
            await ChooseDataCommandAsync();
            await TolerateAsync(LookForRmdAsync, needed: scratch is { Unwritable: null, Home: not null } && !context.Site.InPlace);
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

    /// <summary>Whether the server answers a login. Before the first visit even a refusal counts, since that visit explains it.</summary>
    public async Task<bool> IsServingAsync(bool isKnown)
    {
        try
        {
            await (await FirstSessionAsync()).QuitAsync();
            return true;
        }
        catch (ServerGoneException gone)
        {
            return !isKnown && !gone.IsDead;
        }
        catch (Exception error) when (error is ViolationException or SkipException or NetworkException or TimeoutException)
        {
            return !isKnown && error is ViolationException { Symptom: not FtpSymptom { Trouble: Trouble.ControlHandshake } };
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
            catch (ViolationException violation)
                when (violation is { IsTransient: true, Symptom: FtpSymptom { Trouble: Trouble.ControlHandshake } })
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

    private async Task FindHomeAsync(FtpProbe probe)
    {
        var reply = await probe.SendAsync("PWD");
        context.Knowledge.HasPwd = reply.Code == 257;
        scratch.NoteHome(reply);
    }

    private async Task LookForRmdAsync(FtpProbe probe)
    {
        var reply = await probe.SendAsync($"RMD {scratch.Prefix}");
        if (reply.Code is 500 or 502)
            scratch.CanRemoveDirectories = await new Capabilities(context.Knowledge).SpeaksOfTheNameAsync(probe, reply);
        // Some servers hang up after a refusal, and the next question must not suffer from that.
        await probe.SendAsync("PWD");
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

    /// <summary>A question that the server stumbles over is asked once more. A fault is left for a scenario to report.</summary>
    private async Task TolerateAsync(Func<FtpProbe, Task> question, bool leavesHome = false, bool needed = true)
    {
        if (needed && !await TryAsync(question, leavesHome))
            await TryAsync(question, leavesHome);
    }

    private async Task<bool> TryAsync(Func<FtpProbe, Task> question, bool leavesHome)
    {
        var probe = _probe ??= await new SessionOpener(context).OpenAsync(_opening);
        try
        {
            await question(probe);
        }
        catch (ViolationException)
        {
            probe.Dispose();
            _probe = null;
            return false;
        }

        if (leavesHome)
        {
            _probe = null;
            await probe.QuitAsync();
        }

        return true;
    }
}
