using System.Collections.Concurrent;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Stack.Files;

namespace Conformance.Harness.Ftp.Calibrating;

/// <summary>Everything that one run puts on a server: a uniquely named directory, or names with a unique prefix.</summary>
internal sealed class Scratch(FtpSite site)
{
    private readonly ConcurrentStack<Workspace> _unused = new();
    private int _count;

    /// <summary>The absolute path of the URL's directory, or null if PWD gives no Unix path.</summary>
    public string? Home { get; private set; }

    /// <summary>The run's directory, or null if there is none.</summary>
    public string? Directory { get; private set; }

    /// <summary>Starts every name of the run outside that directory.</summary>
    public string Prefix => $"cf{site.Token}";

    /// <summary>Why nothing can be written, if that is so.</summary>
    public string? Unwritable { get; private set; } = site.ReadOnly ? "needs to write, and --read-only is set" : null;

    /// <summary>Something may be on the server that has to be removed.</summary>
    public bool IsUsed { get; private set; }

    /// <summary>A directory was made, but cannot be used.</summary>
    public string? Abandoned { get; private set; }

    /// <summary>Empty directories that were kept for the next scenario.</summary>
    public IEnumerable<Workspace> Spare => _unused.Where(workspace => workspace.Exists);

    public async Task FindHomeAsync(FtpProbe probe) =>
        Home = await probe.SendAsync("PWD") is { IsSuccess: true, QuotedName: ['/', ..] and var path } ? UnixPath.Resolve("/", path) : null;

    /// <summary>Makes the run's directory, if the server can make, enter, name and remove one.</summary>
    public async Task MakeDirectoryAsync(FtpProbe probe)
    {
        if (Unwritable is not null || site.InPlace || Home is null || await probe.SendAsync($"RMD {Prefix}") is { Code: 500 or 502 })
            return;
        IsUsed = true;
        // The short name is for file systems with 8.3 names.
        foreach (var name in (string[])[$"conform-{site.Token}", Prefix])
        {
            Abandoned = name;
            if (!(await probe.SendAsync($"MKD {name}")).IsSuccess)
                continue;
            if ((await probe.SendAsync($"CWD {name}")).IsSuccess && await IsAtAsync(probe, UnixPath.Join(Home, name)))
                (Directory, Abandoned) = (name, null);
            return;
        }

        Abandoned = null;
    }

    /// <summary>Without a directory of our own, finds out whether the account may write at all.</summary>
    public async Task TryWritingAsync(FtpProbe probe)
    {
        if (Unwritable is not null || site.InPlace || Directory is not null)
            return;
        var wasUsed = Abandoned is not null;
        IsUsed = true;
        var reply = (await probe.TransferAsync($"STOR {Prefix}-0", "I", Content.Of([0]))).Reply;
        if (reply.IsRefusal && reply.Code is not (425 or 426) && Abandoned is null)
            (Unwritable, IsUsed) = ($"needs to write, and this account cannot ({reply.Code} to STOR)", wasUsed);
        else
            await probe.SendAsync($"DELE {Prefix}-0");
    }

    public Workspace Lease()
    {
        if (_unused.TryPop(out var unused))
            return unused;
        var number = Interlocked.Increment(ref _count);
        var name = $"{site.Token[..4]}{number:0000}";
        return Directory is null
            ? new Workspace(name, Home ?? "/", Unwritable is null && !site.InPlace ? $"{Prefix}-{number}-" : "")
            {
                Unwritable = Unwritable,
                IsTheUsersOwn = site.InPlace,
            }
            : new Workspace(name, UnixPath.Resolve(Home!, $"{Directory}/{name}"), "");
    }

    /// <summary>Takes back a workspace that nothing was written to.</summary>
    public void Return(Workspace workspace) => _unused.Push(workspace);

    /// <summary>Takes a session from the URL's directory into a workspace, and makes sure that it really is there.</summary>
    public async Task EnterAsync(FtpProbe probe, Workspace workspace)
    {
        probe.Workspace = null;
        if (Directory is not null)
        {
            (await probe.SendAsync($"CWD {Directory}")).RequireSuccess();
            if (!workspace.Exists)
                workspace.Exists = (await probe.SendAsync($"MKD {workspace.Name}")).RequireSuccess().IsSuccess;
            (await probe.SendAsync($"CWD {workspace.Name}")).RequireSuccess();
            if (!await IsAtAsync(probe, workspace.Path))
                throw new ViolationException("PWD does not name the scratch directory that CWD entered");
        }

        (probe.Workspace, probe.Directory, probe.IsPlain) = (workspace, workspace.Path, true);
    }

    private static async Task<bool> IsAtAsync(FtpProbe probe, string path) =>
        await probe.SendAsync("PWD") is { IsSuccess: true, QuotedName: { } name }
        && UnixPath.Resolve("/", name).Equals(path, StringComparison.OrdinalIgnoreCase);
}
