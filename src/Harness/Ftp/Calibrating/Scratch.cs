using System.Collections.Concurrent;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Stack.Files;

namespace Conformance.Harness.Ftp.Calibrating;

/// <summary>Everything that one run puts on a server: a uniquely named directory, or names with a unique prefix.</summary>
internal sealed class Scratch(FtpSite site)
{
    private readonly ConcurrentStack<Workspace> _unused = new();
    private int _count;
    private bool _mayExist;

    /// <summary>The absolute path of the URL's directory, or null if PWD gives no Unix path.</summary>
    public string? Home { get; private set; }

    /// <summary>The run's directory, or null if there is none.</summary>
    public string? Directory { get; private set; }

    /// <summary>Starts every name of the run outside that directory.</summary>
    public string Prefix => $"cf{site.Token}";

    /// <summary>Why nothing can be written, if that is so.</summary>
    public SkipException? Unwritable { get; private set; } =
        site.ReadOnly ? new SkipException("needs to write, and --read-only is set", SkipReason.LeftOut) : null;

    /// <summary>Whether RMD is there. Without it a directory would stay behind, so none is made.</summary>
    public bool CanRemoveDirectories { get; set; } = true;

    /// <summary>Something may be on the server that has to be removed.</summary>
    public bool IsUsed { get; private set; }

    /// <summary>A directory was made, but cannot be used.</summary>
    public string? Abandoned { get; private set; }

    /// <summary>Empty directories that were kept for the next scenario.</summary>
    public IEnumerable<Workspace> Spare => _unused.Where(workspace => workspace.Exists);

    public void NoteHome(FtpReply pwd) =>
        Home = pwd is { IsSuccess: true, QuotedName: ['/', ..] and var path } ? UnixPath.Resolve("/", path) : null;

    /// <summary>Makes the run's directory, if the server can make, enter, name and remove one.</summary>
    public async Task MakeDirectoryAsync(FtpProbe probe)
    {
        if (Unwritable is not null || site.InPlace || Home is null || !CanRemoveDirectories)
            return;
        IsUsed = true;
        // The short name is for file systems with 8.3 names.
        foreach (var name in (string[])[$"conform-{site.Token}", Prefix])
        {
            // An earlier try may have made it before the server stumbled.
            var mayExist = Abandoned == name || _mayExist;
            Abandoned = name;
            if (!(await probe.SendAsync($"MKD {name}")).IsSuccess && !mayExist)
                continue;
            var isEntered = (await probe.SendAsync($"CWD {name}")).IsSuccess;
            if (!isEntered && _mayExist)
                continue;
            if (isEntered && await IsAtAsync(probe, UnixPath.Join(Home, name)))
            {
                Directory = name;
                Abandoned = null;
            }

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
        {
            var message = $"needs to write, and this account cannot ({reply.Code} to STOR)";
            Unwritable = new SkipException(message, SkipReason.Unjudged) { MissingAbility = Abilities.Upload };
            IsUsed = wasUsed;
            return;
        }

        await probe.SendAsync($"DELE {Prefix}-0");
    }

    /// <summary>After a restart, or in a resumed run, the server may or may not still have the run's directory.</summary>
    public void Doubt()
    {
        _mayExist = true;
        Directory = null;
        _unused.Clear();
    }

    /// <summary>Ends all writing, once the run's files have been removed.</summary>
    public void Retire()
    {
        Unwritable ??= new SkipException("needs to write, but runs last, when the scratch directory has been removed");
        Directory = null;
        IsUsed = false;
        _unused.Clear();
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
            // If an earlier MKD went unanswered, the directory may be there already, and CWD will tell.
            if (!workspace.Exists && await probe.SendAsync($"MKD {workspace.Name}") is { Code: 421 or 452 or 552 } refusal)
                throw refusal.Unexpected("success (2xx)");
            (await probe.SendAsync($"CWD {workspace.Name}")).RequireSuccess();
            workspace.Exists = true;
            if (!await IsAtAsync(probe, workspace.Path))
                throw new ViolationException("PWD does not name the scratch directory that CWD entered");
        }

        probe.Workspace = workspace;
        probe.Directory = workspace.Path;
        probe.IsPlain = true;
    }

    private static async Task<bool> IsAtAsync(FtpProbe probe, string path) =>
        await probe.SendAsync("PWD") is { IsSuccess: true, QuotedName: { } name }
        && UnixPath.Resolve("/", name).Equals(path, StringComparison.OrdinalIgnoreCase);
}
