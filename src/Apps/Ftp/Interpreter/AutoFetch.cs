using System.Net;
using Conformance.Apps.Files;
using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Http;
using Conformance.Apps.Programs;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>Fetches the URLs and the host:path names of a command line into the working directory.</summary>
internal sealed class AutoFetch(Session ftp)
{
    private (Url Url, string? Home)? _open;

    public static bool IsElement(string operand) => operand.Contains(':', StringComparison.Ordinal) && !IPAddress.TryParse(operand, out _);

    /// <summary>True if an element named a directory, where the user is then left.</summary>
    public async Task<bool> RunAsync(IEnumerable<string> elements)
    {
        foreach (var element in elements)
        {
            ftp.Interrupt.ThrowIfCancellationRequested();
            var (shown, isDirectory) = ((string?)null, false);
            var isDone = await ftp.AttemptAsync(async () =>
            {
                var (url, path) = Parse(element);
                shown = $"{url.Scheme}://{url.Authority}/{url.Path.TrimStart('/')}";
                if (path is null || (element.Contains("://", StringComparison.Ordinal) && ProxyFor(url) is not null))
                    await FetchByHttpAsync(url);
                else
                    isDirectory = await FetchByFtpAsync(url, path);
            });
            if (!isDone && shown is not null)
                ftp.Process.Complain($"ftp: cannot fetch {shown}");
            else if (isDirectory)
                return true;
        }
        return false;
    }

    /// <summary>The path is null for HTTP.</summary>
    private static (Url, FtpPath?) Parse(string element)
    {
        if (element.Contains("://", StringComparison.Ordinal))
        {
            var url = Url.Parse(element);
            return url.Scheme == "http" || FtpSchemes.SecurityOf(url.Scheme) is not null
                ? (url, url.Scheme != "http" ? FtpPath.OfUrl(url.Path) : null)
                : throw new FormatException($"{url.Scheme}:// is not supported; use ftp:// or http://");
        }
        var colon = element.IndexOf(':', element.StartsWith('[') ? Math.Max(0, element.IndexOf(']')) : 0);
        var path = colon > 0 ? element[(colon + 1)..] : throw new FormatException($"{element} is neither a URL nor host:path");
        var names = FtpPath.Of(path.Split('/'));
        return (
            Url.Of("ftp", element[..colon], path),
            path.StartsWith('/') ? names with { Directories = ["/", .. names.Directories] } : names
        );
    }

    private Url? ProxyFor(Url url)
    {
        // The way to an HTTP proxy is in the clear.
        if (Login.SecurityFor(ftp, url) != TlsMode.None)
            return null;
        var variable = $"{url.Scheme}_proxy";
        var isExempt = (ftp.Process.Variable("no_proxy") ?? "")
            .Split([',', ' '], StringSplitOptions.RemoveEmptyEntries)
            .Any(domain => domain == "*" || $".{url.Host}".EndsWith($".{domain.TrimStart('.')}", StringComparison.OrdinalIgnoreCase));
        if (isExempt || ftp.Process.Variable(variable) is not { Length: > 0 } text)
            return null;
        try
        {
            return Url.Parse(text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}") is { Scheme: "http" } proxy
                ? proxy
                : throw new FormatException("it must be an http:// URL");
        }
        catch (FormatException error)
        {
            throw new FormatException($"{variable}: {error.Message}");
        }
    }

    private async Task FetchByHttpAsync(Url url)
    {
        // The name is the user's own and never a redirect's, which would let a server choose it.
        var name = UnixPath.Name(Url.Unescape(UnixPath.Name(url.Path.Split('?', '#', ';')[0])));
        var local = name == "" ? throw new FormatException("the URL names no file") : LocalName.For(ftp, name);
        await using var target = new LocalTarget(ftp, local, mayRename: true);
        var proxy = ProxyFor(url);
        ftp.Report($"Requesting {url.Scheme}://{url.Authority}{url.Path}{(proxy is null ? "" : $" (via {proxy.Authority})")}");
        using var meter = new Meter(ftp, local, "received");
        target.Moved = meter.Add;
        try
        {
            await new HttpFetch(await ftp.CallerAsync()) { ProxyFor = ProxyFor, OnBody = length => meter.Total = length }.RunAsync(
                url,
                target,
                ftp.Interrupt
            );
            meter.Stop();
            await target.CommitAsync();
            meter.Report();
        }
        catch (NetworkException error)
        {
            throw new IOException($"{(proxy ?? url).Host}: {error.Message}");
        }
        finally
        {
            await target.EndAsync();
        }
    }

    private async Task<bool> FetchByFtpAsync(Url url, FtpPath path)
    {
        await ReachAsync(url with { Path = "" });
        var globs = ftp.Settings[Toggle.Globbing];
        var isSpread = globs && path.Directories.Any(Glob.HasWildcards);
        await (isSpread ? path with { Directories = [.. path.Directories.TakeWhile(name => name == "/")] } : path).EnterAsync(
            ftp.Server.Client,
            mayCreate: false,
            ftp.Patience
        );
        if (path.Name == "")
            return true;
        ftp.Settings.Type = path.Type == 'a' ? TransferType.Ascii : TransferType.Binary;
        if (isSpread)
        {
            await new ManyFiles(ftp, "mget") { Asks = false, Prepare = MakeRoom }.GetAsync([
                string.Join('/', [.. path.Directories.Where(name => name != "/"), path.Name]),
            ]);
        }
        else if (globs && Glob.HasWildcards(path.Name))
        {
            await new ManyFiles(ftp, "mget") { Asks = false }.GetAsync([path.Name]);
        }
        else
        {
            await Downloads.FetchAsync(ftp, path.Name, LocalName.For(ftp, UnixPath.Name(path.Name)), 0);
        }

        ftp.Settings.Type = null;
        return false;
    }

    /// <summary>With a wildcard in the directory, the remote name is the local one.</summary>
    private void MakeRoom(string name)
    {
        var directory = UnixPath.Parent(ftp.PathOf(name));
        if (UnixPath.IsWithin(ftp.Files.RealPath(directory), ftp.Files.RealPath(ftp.Directory)))
            ftp.Files.CreateDirectories(directory);
    }

    /// <summary>Leaves us in the login directory of a server, on the connection that is open if that is the same one.</summary>
    private async Task ReachAsync(Url url)
    {
        if (ftp.Current is { } server)
        {
            if (_open is (var last, { } home) && last == url && (await server.SendAsync($"CWD {home}", Shown.Never)).IsSuccess)
                return;
            await ftp.CloseAsync();
        }
        _open = null;
        await Login.ConnectAsync(ftp, url);
        if (url.User is not null)
        {
            await Login.IdentifyAsync(ftp, url.User, url.Password, null);
        }
        else if (
            !ftp.Settings[Toggle.Anonymous]
            && ftp.Settings[Toggle.AutoLogin]
            && Login.FindEntry(ftp, url.Host) is { Login: not null } entry
        )
        {
            await Login.IdentifyAsync(ftp, entry.Login, entry.Password, entry.Account);
        }
        else
        {
            await Login.AnonymouslyAsync(ftp);
        }

        _open = (url, (await ftp.Server.SendAsync("PWD", Shown.Never)).Directory);
    }
}
