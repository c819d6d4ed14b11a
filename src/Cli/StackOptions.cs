using System.CommandLine;
using Conformance.Drivers.Links;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Core.Scheduling;
using Conformance.Harness.Tcp;
using Conformance.Harness.Tcp.Services;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>What a tcp:// URL and --service say about somebody's TCP stack and the programs on it.</summary>
internal sealed record StackAddress(string Host, ushort Port, string Name, ServicePlan Plan, string? Password)
{
    public SecretMask Mask => new(Password);

    /// <summary>The start of a command that reaches the same stack. A password becomes a placeholder.</summary>
    public string CommandFor(string verb) =>
        $"{(Password is null ? "" : $"{ServerOptions.PasswordVariable}=... ")}conform {verb} {Flags.Quote(Name)}";
}

/// <summary>The option that names the programs on a TCP stack.</summary>
internal sealed class StackOptions(ServerOptions server, LinkOptions link)
{
    private const string Scheme = "tcp://";

    public Option<string[]> Service { get; } = new("--service")
    {
        HelpName = "NAME=PORT",
        Description = "For tcp://, a further port of the stack: echo, discard, chargen, http, ftp or closed.",
    };

    /// <summary>Null unless the URL is a TCP stack's.</summary>
    public StackAddress? AddressFor(string? url, ParseResult parsed)
    {
        var given = (parsed.GetValue(Service) ?? []).SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries)).ToList();
        if (!LinkOptions.IsTcpUrl(url))
            return given.Count == 0 ? null : throw new InputException("--service needs a tcp:// target");
        var rest = url![Scheme.Length..];
        var place = rest[(rest.LastIndexOf('@') + 1)..];
        if (!Uri.TryCreate(Scheme + place, UriKind.Absolute, out var uri) || uri is not { Port: > 0, Query: "" })
            throw new InputException("a TCP target is tcp://address:port, such as tcp://10.0.2.15:21");
        var named = given.Select(NamedService.Parse).Distinct().ToList();
        if (named.GroupBy(service => service.Port).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new InputException($"--service names port {twice.Key} twice");
        // The account and the directory are for an FTP server on the stack, so they are written as in its URL.
        var ftp = server.SiteFor($"ftp://{rest}", parsed);
        var login = ftp.Url is { User: { } user } ? new FtpLogin(user, ftp.Url.Password ?? "") : FtpLogin.Anonymous;
        var plan = new ServicePlan(named, login with { Directory = ftp.Url.Directory, MayWrite = !ftp.ReadOnly });
        var name = ftp.Url is { User: null, Directory: "" } ? url : Scheme + ftp.Url.ToString()["ftp://".Length..];
        return new StackAddress(uri.Host, (ushort)uri.Port, name, plan, ftp.Url.User is null ? null : ftp.Url.Password);
    }

    public TcpTarget TargetFor(StackAddress address, Bridge bridge, ITargetControl? control, ParseResult parsed)
    {
        string? WhyGone()
        {
            if (bridge.Failure is { } failure)
                return $"the link failed: {failure}";
            return control?.Ending is null ? null : "its process has ended";
        }

        var site = server.Adjust(link.TcpSiteFor(address.Host, address.Port, bridge, parsed), parsed);
        return new TcpTarget(site with { WhyGone = WhyGone, CanRestart = control is not null }, address.Name, address.Plan);
    }
}
