using System.Collections.Concurrent;
using System.Reflection;
using Conformance.Harness.Text;
using Reqnroll;
using Reqnroll.Analytics;
using Reqnroll.Bindings;
using Reqnroll.Bindings.Discovery;
using Reqnroll.Bindings.Reflection;
using Reqnroll.BoDi;
using Reqnroll.Configuration;
using Reqnroll.Formatters.Configuration;
using Reqnroll.Infrastructure;
using Reqnroll.Plugins;
using Reqnroll.Tracing;
using Reqnroll.UnitTestProvider;

namespace Conformance.Harness.Core.Features;

/// <summary>The step definitions of the process, ours and the user's. Reqnroll holds them.</summary>
internal static class StepRegistry
{
    private static readonly Lazy<Task<IObjectContainer>> Global = new(() => Task.Run(StartAsync));
    private static readonly ConcurrentDictionary<(StepDefinitionType, string), string?[]> KnownSteps = new();
    private static readonly ConcurrentDictionary<Type, string?> ProtocolsOfClasses = new();
    private static readonly HashSet<Assembly> Added = [typeof(StepRegistry).Assembly];
    private static readonly AsyncLocal<string?> Running = new();

    public static IObjectContainer Container => Global.Value.GetAwaiter().GetResult();

    private static IEnumerable<IStepDefinitionBinding> Definitions => Container.Resolve<IBindingRegistry>().GetStepDefinitions();

    /// <summary>Starts Reqnroll in the background.</summary>
    public static void WarmUp() => _ = Global.Value;

    /// <summary>Adds a user's step classes, unless they have been added already.</summary>
    /// <exception cref="InputException">One of its steps is defined wrongly.</exception>
    public static void Add(Assembly assembly)
    {
        lock (Added)
        {
            if (!Added.Add(assembly))
                return;
            var builder = Container.Resolve<IRuntimeBindingRegistryBuilder>();
            builder.BuildBindingsFromAssembly(assembly);
            builder.BuildingCompleted();
            KnownSteps.Clear();
            if (Container.Resolve<IBindingRegistry>().GetErrorMessages().Select(error => error.Message).FirstOrDefault() is { } problem)
                throw new InputException($"{assembly.GetName().Name}: {problem.ReplaceLineEndings(" ")}");
        }
    }

    /// <summary>The protocols that define a step. A null among them stands for every protocol. Empty if the step is undefined.</summary>
    public static IReadOnlyList<string?> ProtocolsOf(Step step) =>
        KnownSteps.GetOrAdd((step.Kind, step.Text), _ =>
            [.. Definitions.Where(binding => Defines(binding, step)).Select(ProtocolOf).Distinct()]
        );

    public static IEnumerable<IStepDefinitionBinding> DefinitionsIn(IReadOnlyCollection<Assembly> assemblies) =>
        Definitions.Where(binding => binding.Method.Type is RuntimeBindingType owner && assemblies.Contains(owner.Type.Assembly));

    public static bool IsDefinedFor(string? protocol, Step step) => ProtocolsOf(step).Any(own => own is null || own == protocol);

    public static bool Defines(IStepDefinitionBinding binding, Step step) =>
        binding.StepDefinitionType == step.Kind && binding.Regex?.IsMatch(step.Text) == true;

    /// <summary>Chooses whose steps run, until the calling async method returns.</summary>
    public static void UseProtocol(string? protocol) => Running.Value = protocol;

    private static string? ProtocolOf(IStepDefinitionBinding binding) =>
        binding.Method.Type is RuntimeBindingType owner ? ProtocolsOfClasses.GetOrAdd(owner.Type, ProtocolAttribute.Of) : null;

    private static async Task<IObjectContainer> StartAsync()
    {
        var assembly = typeof(StepRegistry).Assembly;
        var container = new ContainerBuilder(new Dependencies()) { SkipLoadingProvider = true }.CreateGlobalContainer(
            assembly,
            new Quiet()
        );
        var manager = container.Resolve<ITestRunnerManager>();
        manager.Initialize(assembly);
        // The first runner builds the binding registry.
        manager.ReleaseTestRunnerToPool(manager.GetTestRunner());
        await manager.FireTestRunStartAsync();
        return container;
    }

    private sealed class Dependencies : DefaultDependencyProvider
    {
        public override void RegisterGlobalContainerDefaults(ObjectContainer container)
        {
            try
            {
                base.RegisterGlobalContainerDefaults(container);
            }
            catch (TypeInitializationException) when (BundledReqnroll.IsInUse)
            {
                BundledReqnroll.RegisterTheRest(container);
            }

            container.RegisterTypeAs<ProtocolBindings, IBindingRegistry>();
            var quiet = new Quiet();
            container.RegisterInstanceAs<IUnitTestRuntimeProvider>(quiet);
            container.RegisterInstanceAs<ITraceListener>(quiet);
            container.RegisterInstanceAs<IEnvironmentReqnrollTelemetryChecker>(quiet);
            container.RegisterInstanceAs<IRuntimePluginLocator>(quiet);
            container.RegisterInstanceAs<IFormattersConfigurationDisableOverrideProvider>(quiet);
        }
    }

    /// <summary>Hides the steps of other protocols from Reqnroll while it looks for a step's definition.</summary>
    private sealed class ProtocolBindings : BindingRegistry, IBindingRegistry
    {
        private readonly HashSet<(IBindingMethod, StepDefinitionType, string)> _registered = [];

        // Whenever an assembly is added, Reqnroll registers all the earlier definitions again.
        void IBindingRegistry.RegisterStepDefinitionBinding(IStepDefinitionBinding binding)
        {
            if (_registered.Add((binding.Method, binding.StepDefinitionType, binding.SourceExpression)))
                RegisterStepDefinitionBinding(binding);
        }

        IEnumerable<IStepDefinitionBinding> IBindingRegistry.GetConsideredStepDefinitions(StepDefinitionType kind, string text) =>
            GetConsideredStepDefinitions(kind, text).Where(binding => ProtocolOf(binding) is not { } own || own == Running.Value);
    }

    /// <summary>
    /// Turns off Reqnroll's telemetry and output, and keeps it from loading plugins or settings from the user's directory.
    /// </summary>
    private sealed class Quiet
        : IUnitTestRuntimeProvider,
            IThreadSafeTraceListener,
            IEnvironmentReqnrollTelemetryChecker,
            IRuntimePluginLocator,
            IFormattersConfigurationDisableOverrideProvider,
            IRuntimeConfigurationProvider
    {
        public bool IsReqnrollTelemetryEnabled() => false;

        public bool Disabled() => true;

        public IReadOnlyList<string> GetAllRuntimePlugins() => [];

        public ReqnrollConfiguration LoadConfiguration(ReqnrollConfiguration reqnrollConfiguration) => reqnrollConfiguration;

        public ScenarioExecutionStatus? DetectExecutionStatus(Exception exception) => null;

        public void TestPending(string message) => throw new FeatureException(message);

        public void TestInconclusive(string message) => throw new FeatureException(message);

        public void TestIgnore(string message) => throw new SkipException(message);

        public void WriteTestOutput(string message) { }

        public void WriteToolOutput(string message) { }
    }
}
