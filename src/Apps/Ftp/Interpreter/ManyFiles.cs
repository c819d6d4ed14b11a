using Conformance.Apps.Files;
using Conformance.Stack.Files;
using Conformance.Stack.Simulation;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>mget, mput and mdelete.</summary>
internal sealed class ManyFiles(Session ftp, string verb)
{
    private readonly Confirmation _confirmation = new(ftp);
    private int _done;
    private bool _hasQuit;

    /// <summary>Whether each name is confirmed, if prompting is on.</summary>
    public bool Asks { get; init; } = true;

    /// <summary>Hears each name of an mget before it is fetched.</summary>
    public Action<string>? Prepare { get; init; }

    public async Task GetAsync(IEnumerable<string> patterns)
    {
        foreach (var pattern in patterns)
        {
            if (ftp.IsProxy)
            {
                await EachAsync(await ThirdParty.OnPrimaryAsync(ftp, () => ExpandAsync(pattern)), name =>
                    ThirdParty.GetAsync(ftp, name, null)
                );
            }
            else
            {
                await EachAsync(await ExpandAsync(pattern), FetchAsync);
            }
        }
        if (ftp.Settings.IsElks && _done > 1)
            ftp.Say($"mget: {_done} files transferred.");
    }

    public async Task PutAsync(IEnumerable<string> patterns)
    {
        foreach (var pattern in patterns)
        {
            if (ftp.IsProxy)
                await EachAsync(await ExpandAsync(pattern), name => ThirdParty.PutAsync(ftp, Uploads.StoreVerb(ftp), name, null));
            else
                await EachAsync(ftp.Expand(pattern).Where(IsNoDirectory), StoreAsync);
        }
        if (ftp.Settings.IsElks)
            ftp.Say($"mput: {_done} files transferred.");
    }

    public async Task DeleteAsync(IEnumerable<string> patterns)
    {
        foreach (var pattern in patterns)
            await EachAsync(await ExpandAsync(pattern), name => ftp.Server.SendAsync($"DELE {name}"));
    }

    private Task FetchAsync(string name)
    {
        Prepare?.Invoke(name);
        return Downloads.FetchAsync(ftp, name, LocalName.For(ftp, name), 0);
    }

    private async Task StoreAsync(string name)
    {
        if (_done > 0 && ftp.Settings.Delay > TimeSpan.Zero)
            await ftp.Process.Host.Clock.DelayAsync(ftp.Settings.Delay, ftp.Interrupt);
        await Uploads.SendAsync(ftp, Uploads.StoreVerb(ftp), new LocalName(LocalKind.File, name), Uploads.RemoteNameOf(ftp, name), 0);
    }

    private bool IsNoDirectory(string name)
    {
        var isDirectory = ftp.Files.Find(ftp.PathOf(name)) is { IsDirectory: true };
        if (isDirectory)
            ftp.Say($"{name}: not a plain file.");
        return !isDirectory;
    }

    private async Task EachAsync(IEnumerable<string> names, Func<string, Task> act)
    {
        foreach (var name in names)
        {
            ftp.Interrupt.ThrowIfCancellationRequested();
            if (_hasQuit || ftp.Current is null)
                return;
            var answer = Asks ? await _confirmation.AskAsync(verb, name) : true;
            _hasQuit = answer is null;
            if (answer == true && await ftp.AttemptAsync(() => act(name)))
                _done++;
        }
    }

    /// <summary>The server expands the pattern, and is not believed where its answer could not match.</summary>
    private async Task<IEnumerable<string>> ExpandAsync(string pattern)
    {
        if (!ftp.Settings[Toggle.Globbing] || _hasQuit)
            return [pattern];
        var names = await Listings.NamesAsync(ftp, pattern, Shown.IfFailed);
        if (names is not [_, ..])
        {
            ftp.Say($"{pattern}: no such remote files.");
            ftp.HasFailed |= verb != "mdelete";
        }
        return (names ?? []).Where(name => UnixPath.Name(name) is not ("." or "..") && Fits(pattern, name));
    }

    private bool Fits(string pattern, string name)
    {
        // What the user wrote before the first wildcard may lead anywhere. What the server adds may not.
        var typed = string.Concat(pattern.Split('/').TakeWhile(part => !Glob.HasWildcards(part)).Select(part => $"{part}/"));
        var added = $"{name}/".StartsWith(typed, StringComparison.Ordinal) ? $"{name}/"[typed.Length..] : name;
        var parts = UnixPath.Names(added);
        var isHidden =
            parts.Any(part => part is ['.', _, ..])
            && Glob.HasWildcards(pattern)
            && !UnixPath.Names(pattern).Any(part => part.StartsWith('.'));
        if (!added.StartsWith('/') && !parts.Contains("..") && !isHidden)
            return true;
        ftp.Say($"Skipping {name}: it is not what {pattern} asks for.");
        ftp.HasFailed |= !isHidden || parts.Contains("..");
        return false;
    }
}
