using Conformance.Apps.Text;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Ftp.Probe;
using Conformance.Stack.Files;

namespace Conformance.Harness.Ftp.Calibrating;

/// <summary>
/// Removes what a run made. The server may be lying, so a name from a listing is deleted only if it has the run's prefix
/// or PWD has just confirmed that the session is inside the run's directory.
/// </summary>
internal sealed class Cleaner(FtpProbe session, Scratch scratch, Calibration calibration)
{
    // No scenario goes deeper or makes more names, so a server that lists more is leading us in circles.
    private const int MaxDepth = 8;
    private const int MaxNames = 5000;

    // A server that has refused this many removals, and allowed none, forbids them. Going on would only wear it out.
    private const int HopelessRefusals = 30;

    private readonly List<string> _moves = [];
    private FtpProbe _probe = session;
    private int _reopenings;
    private int _refusals;
    private bool _hasRemovedSomething;

    /// <summary>Opens a session in the URL's directory. With it, cleaning goes on where a server hangs up after each refusal.</summary>
    public Func<Task<FtpProbe>>? Reopen { get; init; }

    /// <summary>The session that is in use now.</summary>
    public FtpProbe Probe => _probe;

    private bool IsHopeless => !_hasRemovedSomething && _refusals >= HopelessRefusals;

    /// <summary>From inside <paramref name="workspace"/>, removes it and what is in it.</summary>
    public async Task RemoveAsync(Workspace workspace)
    {
        _probe.Workspace = null;
        foreach (var path in workspace.Created.TakeWhile(_ => !IsHopeless))
            _ = await TryAsync($"DELE {path}") || await TryAsync($"RMD {path}");
        if (scratch.Directory is not null && await GoUpToAsync(UnixPath.Parent(workspace.Path)))
            await RemoveTreeAsync(UnixPath.Parent(workspace.Path), workspace.Name, MaxDepth);
    }

    /// <summary>From the URL's directory, removes all that is left. False means that something stays.</summary>
    public async Task<bool> RemoveAllAsync(bool asksForUtf8)
    {
        // Some servers find the names that were made after this command only if it is sent again.
        if (asksForUtf8)
            await TryAsync("OPTS UTF8 ON");
        var home = scratch.Home ?? UnixPath.Root;
        foreach (var spare in scratch.Spare.TakeWhile(_ => !IsHopeless))
            await TryAsync($"RMD {scratch.Directory}/{spare.Name}");
        if (scratch.Directory is { } directory)
            return await RemoveTreeAsync(home, directory, MaxDepth);
        var removed = scratch.Abandoned is null || await TryAsync($"RMD {scratch.Abandoned}");
        return await EmptyAsync(home, MaxDepth) && removed;
    }

    private async Task<bool> TryAsync(string command)
    {
        var reply = await InLiveSessionAsync(probe => probe.SendAsync(command));
        if (reply.Command.Verb is "DELE" or "RMD")
        {
            _hasRemovedSomething |= reply.IsSuccess;
            _refusals += reply.IsSuccess ? 0 : 1;
        }

        if (reply.IsSuccess && Verbs.ChangesDirectory(reply.Command.Verb))
        {
            if (reply.Command.Argument.StartsWith('/'))
                _moves.Clear();
            _moves.Add(command);
        }

        return reply.IsSuccess;
    }

    private async Task<T> InLiveSessionAsync<T>(Func<FtpProbe, Task<T>> work)
    {
        try
        {
            return await work(_probe);
        }
        catch (ViolationException violation)
            when (violation.Symptom is FtpSymptom { Trouble: Trouble.HangUp } && Reopen is not null && ++_reopenings <= MaxNames)
        {
            _probe.Dispose();
            _probe = await Reopen();
            foreach (var move in _moves)
                (await _probe.SendAsync(move)).RequireSuccess();
            return await work(_probe);
        }
    }

    private async Task<bool> RemoveTreeAsync(string parent, string name, int depth)
    {
        if (IsHopeless)
            return false;
        // Straight to the listing would cost a data connection for every scenario.
        if (await TryAsync($"RMD {name}"))
            return true;
        if (depth == 0 || !await TryAsync($"CWD {name}"))
            return false;
        await EmptyAsync(UnixPath.Join(parent, name), depth - 1);
        return await GoUpToAsync(parent) && await TryAsync($"RMD {name}");
    }

    private async Task<bool> EmptyAsync(string directory, int depth)
    {
        var removed = true;
        // NLST may leave out directories or mangle names, so LIST gets its turn on what remains.
        foreach (var command in (string[])["NLST", "LIST", "MLSD"])
        {
            if (calibration.IsBroken(command) || (command == "MLSD" && calibration.FileListings is not ["MLSD"]))
                continue;
            removed = true;
            foreach (var name in await NamesAsync(command))
            {
                if (IsHopeless)
                    return false;
                if (await IsOursAsync(name))
                    removed &= await TryAsync($"DELE {name}") || await RemoveTreeAsync(directory, name, depth);
            }
        }

        return removed;
    }

    private async Task<bool> IsOursAsync(string name)
    {
        if (scratch.Directory is null)
            return name.StartsWith(scratch.Prefix, StringComparison.OrdinalIgnoreCase);
        var reply = await InLiveSessionAsync(probe => probe.SendAsync("PWD"));
        return reply.QuotedName?.Split('/').Contains(scratch.Directory, StringComparer.OrdinalIgnoreCase) == true;
    }

    private async Task<List<string>> NamesAsync(string command)
    {
        var listing = await InLiveSessionAsync(probe => probe.TransferAsync(command, "A"));
        var lines = WireText.Decode(listing.Data.Bytes).Split('\n').Select(line => line.TrimEnd('\r'));
        return
        [
            .. lines
                .Select(line => UnixPath.Name(Listing.NameIn(command, line).TrimEnd('/')))
                .Where(name => name.Trim() is not ("" or "." or "..") && name[0] != '~' && !name.AsSpan().ContainsAny("\\\r\0\uDCFF"))
                .Distinct()
                .Take(MaxNames),
        ];
    }

    private async Task<bool> GoUpToAsync(string parent) =>
        await TryAsync($"CWD {parent}") || await TryAsync("CDUP") || await TryAsync("CWD ..");
}
