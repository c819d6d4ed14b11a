using Conformance.Harness.Running;
using Conformance.Harness.Text;
using Conformance.Stack.Files;

namespace Conformance.Harness.Probes;

/// <summary>
/// Removes what a run made. The server may be lying, so a name from a listing is deleted only if it has the run's prefix
/// or PWD has just confirmed that the session is inside the run's directory.
/// </summary>
internal sealed class Cleaner(FtpProbe probe, Scratch scratch)
{
    private const int MaxDepth = 8, MaxNames = 5000;

    /// <summary>From inside <paramref name="workspace"/>, removes it and what is in it.</summary>
    public async Task RemoveAsync(Workspace workspace)
    {
        probe.Workspace = null;
        foreach (var path in workspace.Created)
            await RemoveEntryAsync(path);
        if (scratch.Directory is not null && await GoUpAsync())
            await RemoveTreeAsync(workspace.Name, MaxDepth);
    }

    /// <summary>From the URL's directory, removes all that is left. False means that something stays.</summary>
    public async Task<bool> RemoveAllAsync()
    {
        if (scratch.Directory is { } directory)
            return await RemoveTreeAsync(directory, MaxDepth);
        var removed = scratch.Abandoned is null || (await probe.SendAsync($"RMD {scratch.Abandoned}")).IsSuccess;
        return await EmptyAsync(MaxDepth) && removed;
    }

    private async Task<bool> RemoveEntryAsync(string path) =>
        (await probe.SendAsync($"DELE {path}")).IsSuccess || (await probe.SendAsync($"RMD {path}")).IsSuccess;

    private async Task<bool> RemoveTreeAsync(string name, int depth)
    {
        // Straight to the listing would cost a data connection for every scenario.
        if ((await probe.SendAsync($"RMD {name}")).IsSuccess)
            return true;
        if (depth == 0 || !(await probe.SendAsync($"CWD {name}")).IsSuccess)
            return false;
        await EmptyAsync(depth - 1);
        return await GoUpAsync() && (await probe.SendAsync($"RMD {name}")).IsSuccess;
    }

    private async Task<bool> EmptyAsync(int depth)
    {
        var removed = true;
        // NLST may leave out directories or mangle names, so each way of listing gets its turn on what remains.
        foreach (var command in (string[])["NLST", "LIST"])
        {
            removed = true;
            foreach (var name in await NamesAsync(command))
            {
                if (!await IsOursAsync(name))
                    continue;
                removed &= (await probe.SendAsync($"DELE {name}")).IsSuccess || await RemoveTreeAsync(name, depth);
            }
        }

        return removed;
    }

    private async Task<bool> IsOursAsync(string name) => scratch.Directory is null
        ? name.StartsWith(scratch.Prefix, StringComparison.OrdinalIgnoreCase)
        : (await probe.SendAsync("PWD")).QuotedName?.Split('/').Contains(scratch.Directory, StringComparer.OrdinalIgnoreCase) == true;

    private async Task<List<string>> NamesAsync(string command)
    {
        var listing = await probe.TransferAsync(command, "A");
        var lines = WireText.Decode(listing.Data.Bytes).Split('\n').Select(line => line.TrimEnd('\r'));
        return [.. lines.Select(line => UnixPath.Name((command == "LIST" ? Listing.NameInLongLine(line) : line).TrimEnd('/')))
            .Where(name => name.Trim() is not ("" or "." or "..") && name[0] != '~' && !name.AsSpan().ContainsAny("\\\r\0\uDCFF")).Distinct().Take(MaxNames)];
    }

    private async Task<bool> GoUpAsync() => (await probe.SendAsync("CWD ..")).IsSuccess || (await probe.SendAsync("CDUP")).IsSuccess
        ? true
        : throw new ViolationException("neither \"CWD ..\" nor CDUP works");
}
