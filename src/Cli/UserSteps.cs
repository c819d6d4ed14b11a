using System.CommandLine;
using System.Reflection;
using Conformance.Harness.Core.Features;
using Conformance.Harness.Core.Observing;
using Conformance.Harness.Text;

namespace Conformance.Cli;

/// <summary>The assemblies that --steps names: a user's own steps, and the targets of a user's own protocols.</summary>
internal sealed class UserSteps
{
    private readonly List<Type> _targets = [];

    /// <summary>Loads the assemblies, so it must come before any feature is read.</summary>
    /// <exception cref="InputException">One is missing, is no .NET assembly, or has no steps.</exception>
    public UserSteps(IEnumerable<string>? paths)
    {
        foreach (var path in paths ?? [])
        {
            var types = TypesIn(path);
            var binding = Array.Find(types, type => type.IsDefined(typeof(Reqnroll.BindingAttribute)));
            Assemblies.Add(binding?.Assembly ?? throw new InputException($"--steps {path}: it has no class with Reqnroll's [Binding]"));
            StepRegistry.Add(binding.Assembly);
            _targets.AddRange(types.Where(type => type.IsAssignableTo(typeof(ITarget)) && !type.IsAbstract));
        }
    }

    public List<Assembly> Assemblies { get; } = [];

    public static Option<string[]> Option() =>
        new("--steps")
        {
            HelpName = "ASSEMBLY",
            Description = "Load your own steps, and the targets of your own protocols, from this .dll.",
        };

    /// <summary>The user's protocol whose name is the URL's scheme, or null.</summary>
    public string? ProtocolOf(string? url) =>
        _targets
            .Select(ProtocolAttribute.Of)
            .FirstOrDefault(name => name is not null && url?.StartsWith($"{name}://", StringComparison.OrdinalIgnoreCase) == true);

    /// <summary>Makes the target for a URL of one of the user's protocols.</summary>
    public ITarget TargetFor(string url, TimeSpan timeout)
    {
        var type = _targets.First(type => ProtocolAttribute.Of(type) == ProtocolOf(url));
        var constructor =
            type.GetConstructor([typeof(Uri), typeof(TimeSpan)])
            ?? throw new InputException($"{type.Name} needs a public constructor that takes a Uri and a TimeSpan");
        if (!Uri.TryCreate(url, UriKind.Absolute, out var uri))
            throw new InputException($"malformed URL: the form is {ProtocolOf(url)}://host:port");
        try
        {
            return new UserTarget((ITarget)constructor.Invoke([uri, timeout]));
        }
        catch (TargetInvocationException error)
        {
            throw new InputException($"{type.Name}: {error.InnerException?.Message}");
        }
    }

    private static Type[] TypesIn(string path)
    {
        if (!File.Exists(path))
            throw new InputException($"--steps {path}: no such file");
        try
        {
            return Assembly.LoadFrom(Path.GetFullPath(path)).GetTypes();
        }
        catch (BadImageFormatException)
        {
            throw new InputException($"--steps {path}: this is not a .NET assembly");
        }
        catch (Exception error) when (error is IOException or ReflectionTypeLoadException)
        {
            var cause = (error as ReflectionTypeLoadException)?.LoaderExceptions.FirstOrDefault() ?? error;
            throw new InputException($"--steps {path}: cannot be loaded: {cause.Message.ReplaceLineEndings(" ")}");
        }
    }

    /// <summary>Turns a failure to open into one line and exit status 2, as for the built-in targets.</summary>
    private sealed class UserTarget(ITarget inner) : ITarget
    {
        public string Name => inner.Name;

        public async Task OpenAsync(CancellationToken cancellation)
        {
            try
            {
                await inner.OpenAsync(cancellation);
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested)
            {
                throw new InputException($"{Name}: {error.Message}");
            }
        }

        public Task<Observation> ObserveAsync(Scenario scenario, CancellationToken cancellation) =>
            inner.ObserveAsync(scenario, cancellation);

        public Task<IReadOnlyList<string>> CloseAsync() => inner.CloseAsync();
    }
}
